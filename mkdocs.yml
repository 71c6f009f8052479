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
  - Start: [tutorials/first-figure.md, tutorials/own-net.md, tutorials/first-sentence.md, how-to/my-file.md, how-to/python.md, explanations/trust.md]
  - Input: [reference/formats.md, reference/reading.md, reference/time.md, reference/plots.md]
  - Decode: [how-to/training.md, how-to/spelling.md, explanations/guards.md, how-to/no-calibration.md, how-to/explain.md, how-to/live.md]
  - Type: [reference/keyboard.md, how-to/amplifiers.md, reference/keyboard-timing.md, explanations/typing.md, how-to/simulation.md]
  - Methods: [explanations/paper-nets.md, explanations/plotnet.md, explanations/other-papers.md, explanations/decoder.md]
  - Judge: [how-to/comparison.md, how-to/validation.md, how-to/drugging.md, how-to/experiments.md, reference/speed.md]
  - Look up: [reference/commands.md, reference/names.md, reference/outputs.md, reference/glossary.md, reference/references.md, reference/data.md, developing.md]
