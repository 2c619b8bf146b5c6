site_name: otolith
site_description: State-space, age-structured fish stock assessment from the command line
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: "*.py"
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - mse-tutorial.md
  - How to:
      - formats.md
      - warnings.md
      - from-sam.md
      - from-asap.md
      - r-files.md
      - peers.md
      - convergence.md
      - intervals.md
      - diagnostics.md
      - residuals.md
      - advice.md
      - eqsim.md
      - mse.md
      - report.md
      - pipelines.md
      - studies.md
      - cluster.md
  - The model:
      - model.md
      - penalties.md
      - compositions.md
      - biology.md
      - papers.md
      - spatial.md
  - Reference:
      - config.md
      - commands.md
      - results.md
      - Upgrading: upgrading.md
      - api.md
  - Evidence:
      - validation.md
      - findings.md
      - benchmarks.md
  - Development:
      - architecture.md
      - engine.md
      - contributing.md
