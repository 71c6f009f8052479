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
  - how-to/installing.md
  - Tutorials:
      - tutorials/first-figure.md
      - tutorials/own-net.md
      - tutorials/own-pictures.md
      - tutorials/study.md
      - tutorials/drawings.md
      - tutorials/first-sentence.md
  - How to work with recordings:
      - how-to/my-file.md
      - how-to/training.md
      - how-to/spelling.md
      - how-to/no-calibration.md
      - how-to/explain.md
      - how-to/validation.md
      - how-to/occlusion.md
      - how-to/comparison.md
      - how-to/experiments.md
      - how-to/drugging.md
      - how-to/python.md
  - How to have a person type:
      - how-to/amplifiers.md
      - how-to/every-day.md
      - how-to/words.md
      - how-to/simulation.md
      - how-to/live.md
  - Explanations:
      - explanations/paper-nets.md
      - explanations/plotnet.md
      - explanations/other-papers.md
      - explanations/decoder.md
      - explanations/guards.md
      - explanations/typing.md
      - explanations/trust.md
  - Reference:
      - reference/commands.md
      - reference/names.md
      - reference/files.md
      - reference/plots.md
      - reference/outputs.md
      - reference/keyboard.md
      - reference/speed.md
      - reference/glossary.md
      - reference/data.md
      - reference/references.md
  - developing.md
