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
  - Start: [tutorial.md, my-file.md, python.md]
  - Input: [formats.md, reading.md, time.md, plots.md]
  - Use: [training.md, spelling.md, guards.md, no-calibration.md, live.md, explain.md]
  - Type: [typing.md, simulation.md]
  - Methods: [decoder.md, paper-nets.md, plotnet.md, other-papers.md, comparison.md, speed.md]
  - Checks: [validation.md, drugging.md, many-runs.md]
  - Look up: [commands.md, names.md, outputs.md, glossary.md, references.md, data.md, developing.md]
