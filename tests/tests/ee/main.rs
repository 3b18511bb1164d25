//! The EE's cores inside the whole machine. Their own tests are in host/ee.

use plugstation_tests::Guest;

#[test]
fn code_replaced_by_stores_or_dma_is_compiled_afresh() {
    Guest::build("ee/overlays").check();
}
