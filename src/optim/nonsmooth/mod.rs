//! Methods that minimise a convex function from its values and subgradients.
