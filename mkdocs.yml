# The manual as a site: `make docs` writes build/site. A page that `nav` lacks fails the build.
site_name: jc5a
site_dir: build/site
strict: true

nav:
  - Home: index.md  # README.md
  - Get started:
      - concepts.md
      - tutorial.md
      - installing.md
      - upgrading.md
  - Add your own work:
      - own-algorithm.md
      - own-scenarios.md
      - own-parts.md
  - Train agents:
      - learning.md
      - own-agent.md
  - Run and compare:
      - running.md
      - figures.md
      - leaderboard.md
  - Understand the benchmark:
      - model.md
      - extended-model.md
      - queues.md
      - partial.md
      - missions.md
      - estimates.md
      - algorithms.md
      - optimality.md
      - results.md
  - Look up details:
      - configuration.md
      - environment.md
      - report.md
      - tables.md
      - files.md
  - Python API:
      - api/compare.md
      - api/results.md
      - api/slots.md
      - api/scenarios.md
      - api/write-an-algorithm.md
      - api/algorithms.md
      - api/agents.md
  - Develop jc5a:
      - contributing.md  # CONTRIBUTING.md
      - kernels.md

extra:
  generator: false
  api:
    # The build fails unless every name in the `__all__` of these packages is in one group.
    # The same holds for each name of the listed subpackages that the manual uses.
    packages:
      jc5a.envs: [rl, scenarios]
      jc5a.algorithms: [rl, rl.sb3]
      jc5a.bench: []
    # Each group becomes the page api/NAME.md.
    groups:
      compare:
        title: Run and compare
        intro: >-
          Use these functions to compare algorithms from Python, and to measure how far a cost is
          from the optimum. [The tutorial](../tutorial.md) shows a first comparison.
        sections:
          Compare algorithms:
            jc5a.bench: [compare, __version__]
          Find the optimum of a slot:
            jc5a.algorithms: [solve_exact, ExactResult, lower_bound_s]
      results:
        title: Load and plot results
        intro: >-
          Use these functions to read the results of a finished run and to draw figures.
          [The guide to figures](../figures.md) has examples.
        sections:
          Load results:
            jc5a.bench: [list_runs, load, load_slots, load_delays, load_paths, load_table]
          Draw figures:
            jc5a.bench:
              [plot_metric, plot_bars, plot_parts, plot_slots, plot_delays, plot_paths, plot_training, redraw]
      slots:
        title: Slots, decisions and the referee
        intro: >-
          An algorithm receives a slot and returns a decision. The referee checks the decision and
          computes its cost. [Concepts](../concepts.md) works out an example by hand.
        sections:
          The slot:
            jc5a.envs: [Slot, Tasks, PerResource]
          The decision:
            jc5a.envs: [Decision, LOCAL, MBS, IDLE, STAGES]
          The referee:
            jc5a.envs: [evaluate, Outcome, DELAY_PARTS]
          Read and write files:
            jc5a.envs: [read_slot, write_slot, read_decision, write_decision]
          Errors:
            jc5a.envs: [RuleError, InputError, InputWarning]
      scenarios:
        title: Scenarios and model components
        intro: >-
          A scenario holds the parameters from which episodes are drawn. See the guides to
          [your own scenarios](../own-scenarios.md) and [your own model components](../own-parts.md).
        sections:
          Scenarios and episodes:
            jc5a.envs: [Scenario, Episode]
            jc5a.envs.scenarios: [lay_out]
          Channels:
            jc5a.envs: [Channel, Paths, Fading, FreeSpace, Probabilistic]
          Motion of devices:
            jc5a.envs: [Motion, Devices, GaussMarkov]
          Arrival of tasks:
            jc5a.envs: [Arrivals, Demand]
          Estimates:
            jc5a.envs: [Estimator]
      write-an-algorithm:
        title: Write an algorithm
        intro: >-
          An algorithm is a class with a `decide` method. The helpers on this page build a valid
          decision from your choices. Start with [the guide](../own-algorithm.md).
        sections:
          The interface:
            jc5a.algorithms: [Algorithm]
          Build a decision:
            jc5a.algorithms: [complete, fit_caches]
            jc5a.envs: [fly, move, straight_flight, next_caches]
          Write one component of an algorithm:
            jc5a.algorithms: [Planner, Plan, Routes, Workload, IsdChoices]
          Report the failure of a solver:
            jc5a.algorithms: [SolverError, SolverWarning]
      algorithms:
        title: Built-in algorithms
        intro: >-
          Most built-in algorithms are an `Alternating` object with one component for each part of
          the decision. [Algorithms](../algorithms.md) explains the methods.
        sections:
          Whole algorithms:
            jc5a.algorithms: [Alternating, Exact, RandomActions]
          Choose the sites (placement):
            jc5a.algorithms: [Bsumm, PenaltySca, AllLocal, Greedy, BestResponse,
                              IteratedLocalSearch, Genetic, ParticleSwarm, BranchAndBound]
          Choose the shares (allocation):
            jc5a.algorithms: [OptimalShares, EqualShares]
          Move the UAVs (trajectory):
            jc5a.algorithms: [Sca, GlobalSca, Hover]
          Update the caches (eviction):
            jc5a.algorithms: [Lru, LeastDemanded]
          Spend the batteries (pacing):
            jc5a.algorithms: [EvenPacing, Lyapunov, Lookahead]
          Prices on queued work:
            jc5a.algorithms: [DriftPlusPenalty, ExpectedDelay]
      agents:
        title: Environments and agents
        intro: >-
          Use these classes and functions for reinforcement learning. See the guides to
          [the built-in agents](../learning.md) and [your own agent](../own-agent.md).
        sections:
          Environments:
            jc5a.envs: [IcpsEnv, parallel_env]
            jc5a.algorithms: [RowsEnv, PriceEnv, Autopilot]
          Observations and actions:
            jc5a.envs: [observe, Observation, decode, Action, Sizes]
            jc5a.envs.rl: [WiderObservation, OptionObservation, WiderAction, OptionAction, FLIGHT_FEATURES]
          Run a trained policy as an algorithm:
            jc5a.algorithms: [Agent, Pilot, FlatPolicy, RowsPolicy, FleetPolicy, PricePolicy]
          Fixed rules to compare an agent with:
            jc5a.algorithms: [Cheapest, Follow, Climb, FixedAction]
          Train with stable-baselines3:
            jc5a.algorithms.rl.sb3: [rows_vec_env, RowsSacPolicy, RowsTd3Policy]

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
            docstring_style: google
            # A "Returns:" section is one paragraph, even if it has several lines or a colon.
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            docstring_section_style: list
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
  # This only finds the formulas. scripts/manual/maths.py converts them to MathML.
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # GitHub's anchors, so that one link serves there and here.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
