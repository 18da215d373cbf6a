# The manual as a site: `make docs` writes build/site. A page that `nav` lacks fails the build.
site_name: jc5a
site_dir: build/site
strict: true

nav:
  - Home: index.md  # README.md
  - tutorial.md
  - How-to:
      - installing.md
      - own-algorithm.md
      - leaderboard.md
      - own-parts.md
      - own-scenarios.md
      - learning.md
      - own-agent.md
      - multi-agent.md
      - running.md
      - figures.md
      - suite.md
      - contributing.md  # CONTRIBUTING.md
  - The model:
      - model.md
      - wider-model.md
      - algorithms.md
      - optimality.md
      - results.md
      - reproducing.md
  - Reference:
      - configuration.md
      - environment.md
      - report.md
      - tables.md
      - files.md
      - kernels.md
      - api/envs.md
      - api/algorithms.md
      - api/bench.md

extra:
  generator: false
  # A page per package, with all of its `__all__`, and those names of its rooms that the docs use.
  api:
    envs: [rl, scenarios]
    algorithms: [learning, training]
    bench: []

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - scripts/manual/hooks.py

theme:
  name: material
  font: false  # Material's would come from Google.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

extra_css:
  - manual.css

plugins:
  - search:
      separator: '[\s\-,.:;=/()\[\]{}"+]+'  # So that a key is found inside a command.
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            filters: ["!^_", "^__call__$", "!^model_config$"]
            heading_level: 3
            inherited_members: true
            line_length: 88
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # GitHub's anchors, so that one link serves there and here.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
