//! The flow analysis.
