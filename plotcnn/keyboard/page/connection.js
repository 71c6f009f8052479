// The WebSocket to plotcnn. It answers pings, and connects again by itself.

/** @import { Message } from "./types.js" */

const RETRY = 500; // milliseconds
const SILENT = 10_000; // milliseconds without a ping, after which the connection is taken to be dead
const ANOTHER_PAGE = 4000; // the close code by which plotcnn says that another page drives

export class Connection {
  /** @type {WebSocket | null} */
  #socket = null;
  #heard = 0;
  #wasSentAway = false;
  #onOpen;
  #onMessage;
  #onLost;

  /**
   * @param {() => void} onOpen
   * @param {(message: Message) => void} onMessage
   * @param {(isElsewhere: boolean) => void} onLost Either plotcnn has gone, or another window has the keyboard.
   */
  constructor(onOpen, onMessage, onLost) {
    this.#onOpen = onOpen;
    this.#onMessage = onMessage;
    this.#onLost = onLost;
    this.#open();
    setInterval(() => this.#keepUp(), RETRY);
  }

  /** @param {object} message */
  send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  sendVisibility() {
    this.send({ type: "visibility", visible: !document.hidden });
  }

  /** A page that was sent away does not ask again while it is hidden, so two hidden ones never take turns. */
  #keepUp() {
    if (this.#socket && performance.now() - this.#heard > SILENT) this.#lose(0);
    if (!this.#socket && !(this.#wasSentAway && document.hidden)) this.#open();
  }

  #open() {
    const socket = new WebSocket(`ws://${location.host}${location.pathname.replace(/[^/]*$/, "socket")}`);
    this.#socket = socket;
    this.#heard = performance.now();
    socket.onopen = () => {
      this.#onOpen();
      this.sendVisibility();
    };
    socket.onclose = (event) => this.#lose(event.code);
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
  }

  /** @param {Message} message */
  #receive(message) {
    this.#heard = performance.now();
    if (message.type === "ping") this.send({ type: "pong", ping: message.ping, time: this.#heard });
    else this.#onMessage(message);
  }

  /** @param {number} code */
  #lose(code) {
    if (this.#socket) {
      this.#socket.onclose = null;
      this.#socket.onmessage = null;
      this.#socket.close();
    }
    this.#socket = null;
    this.#wasSentAway = code === ANOTHER_PAGE;
    this.#onLost(this.#wasSentAway);
  }
}
