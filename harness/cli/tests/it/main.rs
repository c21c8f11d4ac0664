//! The binary, tried as a user would. One module to a command or concern.

mod capped;
mod support;

mod bus_limits;
mod check;
mod devices;
mod fetching;
mod fuzz;
mod limits;
mod margins;
mod mutate;
mod own_rtl;
mod patterns;
mod regress;
mod run;
mod usage;
