//! Says why no plan exists.
