//! A file for each format, over one table reader. Knows nothing of solvers or egui.
