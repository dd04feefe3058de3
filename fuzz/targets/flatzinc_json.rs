#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hallroot::fuzzing::flatzinc_json(bytes));
