//! Plots as plain data, and the HTML report. Knows nothing of egui.
