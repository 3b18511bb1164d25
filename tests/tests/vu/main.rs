//! The vector units and the floats, as a guest sees them.

use plugstation_tests::Guest;

#[test]
fn a_branch_misses_integer_writes_just_before_it() {
    Guest::build("vu/branch_rule").check();
}

#[test]
fn the_ee_starts_awaits_and_stops_both_units() {
    Guest::build("vu/control").check();
}

#[test]
fn the_fpu_and_vu0_give_the_consoles_bits() {
    Guest::build("vu/floats").check();
}
