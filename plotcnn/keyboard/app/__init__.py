"""The keyboard as a program: the loop that joins the EEG, the logic and the page, and the server for that page."""
