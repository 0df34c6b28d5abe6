site_name: optrule
site_dir: build/docs
use_directory_urls: false  # so that the manual opens from the disk, with no server
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - Signs and the drive: signs.md
  - Signs for a dispatcher: dispatch.md
  - Command line: cli.md
  - API and SDK: api.md
  - Notebooks: notebooks.md
  - Feeds: feeds.md
  - HTTP and JSON: http.md
  - SDK reference: reference.md
  - File formats: files.md
  - Maps: maps.md
  - Rule file: rule-file.md
  - Methods: methods.md
  - Models: models.md
  - Delivery rounds: rounds.md
  - Operations: operations.md
  - Benchmarks: benchmarks.md
  - Architecture: architecture.md

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
  navigation_depth: 3

hooks: [scripts/manual.py]

markdown_extensions:
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [client, service]
          options:
            docstring_style: google
            docstring_options: {warnings: false}  # tests/docs/test_reference.py checks them
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
