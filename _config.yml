title: Inverting the Radon Transform
author: The radonlib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, node_modules, .git, .mypy_cache, .pytest_cache, "**.ipynb_checkpoints"]

execute:
  # The extension "execution" runs the notebooks, and keeps their outputs between builds.
  execute_notebooks: "off"
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

launch_buttons:
  colab_url: ""
  binderhub_url: ""

latex:
  latex_documents:
    targetname: book.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    all_claims: book/_ext
    execution: book/_ext
    figures: book/_ext
    folds: book/_ext
    downloads: book/_ext
    implementations: book/_ext
    only_pages: book/_ext
    passages: book/_ext
    print_order: book/_ext
    print_solutions: book/_ext
    print_tables: book/_ext
    printed: book/_ext
    static_site: book/_ext
    subjects: book/_ext
    worksheets: book/_ext
  recursive_update: true
  config:
    # A link to other.ipynb#A-heading then works in the site as it does in JupyterLab.
    myst_heading_anchors: 3
    myst_heading_slug_func: static_site.jupyterlab_anchor
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # The default loads two scripts from the network.
    nb_ipywidgets_js: {}
    html_static_path: [book/_static]
    # The theme logs an error on every page if it is given no mode.
    html_context: {default_mode: auto}
    html_css_files: [book.css, claims.css, reading.css]
    html_js_files:
      - [download.js, {defer: defer}]
      - [enlarge.js, {defer: defer}]
      - [navigation.js, {defer: defer}]
      - [overflow.js, {defer: defer}]
    html_theme_options:
      # A second search button here takes the sidebar button's click, and phones lose the menu.
      navbar_persistent: []
      use_download_button: true
    autodoc_typehints: none
    # A class lists all that it inherits, except from these classes of Python's.
    autodoc_default_options: {inherited-members: "BaseException, tuple"}
    autodoc_member_order: bysource
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    # The extension "printed" sets the HTML outputs for LaTeX.
    nb_mime_priority_overrides: [[latex, text/html, 1]]
    jblatex_load_imgconverter: false
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      figure_align: H
      extraclassoptions: openany
      # The default style spells out a count of the chapters, and ours have numbers like 8c.
      fncychap: \usepackage[Sonny]{fncychap}
      fontpkg: |
        \setmainfont{FreeSerif}[Extension=.otf, UprightFont=*, ItalicFont=*Italic, BoldFont=*Bold, BoldItalicFont=*BoldItalic]
        \setsansfont{FreeSans}[Extension=.otf, UprightFont=*, ItalicFont=*Oblique, BoldFont=*Bold, BoldItalicFont=*BoldOblique]
        \setmonofont{DejaVu Sans Mono}[Scale=0.85]
