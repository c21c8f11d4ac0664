//! Co-simulates and checks DMD controllers against Texas Instruments data sheets.
