site_name: lineshare
strict: true
exclude_docs: /site/
theme:
  name: readthedocs
  highlightjs: false
extra_css: [site.css]
hooks: [docs/site/pages.py, docs/site/paths.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: {show_root_heading: true, show_source: false, show_bases: false, show_if_no_docstring: true,
            inherited_members: true, filters: ["!^_"], show_labels: false}
markdown_extensions:
  - toc: {permalink: true}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Guides: [guides/engineer.md, guides/integrator.md, guides/ops.md]
  - Designing a line:
      [line.md, import.md, fit.md, solve.md, staffing.md, simulate.md, recommend.md, reports.md, page.md]
  - Calling lineshare: [api.md, floor.md, cfx.md, command-line.md, library.md, fields.md]
  - Running the service: [operations.md, monitoring.md, storage.md]
  - Background: [method.md, glossary.md, benchmarks.md, development.md, extending.md]
