//! Scheduling, routing, packing, tables and diagrams.

mod compact_table;
mod connectivity;
mod diagram;
mod energy;
mod knapsack;
mod reachability;
mod subtours;
mod task;
mod theta_tree;
mod time_table;
mod unary;

pub use compact_table::CompactTable;
pub use connectivity::Connectivity;
pub use diagram::{Diagram, Layer, Step};
pub use energy::Energy;
pub use knapsack::Knapsack;
pub use reachability::Reachability;
pub use subtours::{Node, Subtours};
pub use task::Task;
pub use time_table::TimeTable;
pub use unary::Unary;
