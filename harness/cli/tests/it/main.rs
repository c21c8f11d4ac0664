//! The binary, tried as a user would. One module to a command or concern.

mod support;

mod check;
mod devices;
mod bus_limits;
mod limits;
mod run;
mod margins;
mod patterns;
mod regress;
mod usage;
