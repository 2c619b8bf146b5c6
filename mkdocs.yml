site_name: otolith
site_description: State-space, age-structured fish stock assessment from the command line
theme:
  name: readthedocs
  highlightjs: false
hooks: [docs/typeset.py]
extra_css: [manual.css]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Home: index.md
  - Tutorials:
      - installation.md
      - tutorial.md
      - mse-tutorial.md
  - How-to guides:
      - from-sam.md
      - from-asap.md
      - r-files.md
      - warnings.md
      - convergence.md
      - diagnostics.md
      - residuals.md
      - intervals.md
      - mcmc.md
      - advice.md
      - eqsim.md
      - mse.md
      - report.md
      - pipelines.md
      - studies.md
      - cluster.md
      - upgrading.md
      - contributing.md
  - Reference:
      - config.md
      - commands.md
      - api.md
      - formats.md
      - results.md
      - peers.md
      - glossary.md
      - bibliography.md
  - Explanation:
      - model.md
      - compositions.md
      - penalties.md
      - biology.md
      - papers.md
      - spatial.md
      - validation.md
      - findings.md
      - benchmarks.md
      - architecture.md
      - engine.md
