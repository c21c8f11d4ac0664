//! Text, JSON, JUnit and HTML reports for dmd-cosim.
