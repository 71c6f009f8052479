site_name: plotcnn
use_directory_urls: false  # so that site/index.html opens from the disk
exclude_docs: |
  *.py
  __pycache__/
theme:
  name: readthedocs
  highlightjs: false  # it would come from another host
  navigation_depth: 2
extra_css: [tables.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: index.md
  - Start: [tutorial.md, own-net.md, first-sentence.md, my-file.md, python.md, trust.md]
  - Input: [formats.md, reading.md, time.md, plots.md]
  - Decode: [training.md, spelling.md, guards.md, no-calibration.md, explain.md, live.md]
  - Type: [keyboard.md, amplifiers.md, keyboard-timing.md, typing.md, simulation.md]
  - Methods: [paper-nets.md, plotnet.md, other-papers.md, decoder.md]
  - Judge: [comparison.md, validation.md, drugging.md, experiments.md, speed.md]
  - Look up: [commands.md, names.md, outputs.md, glossary.md, references.md, data.md, developing.md]
