//! Goes through a state's fields one by one, which a fuzzer is too slow for.

use std::panic;
use std::sync::mpsc;

use plugstation_fuzz::states;

#[test]
fn no_field_at_its_greatest_makes_the_machine_panic() {
    // The machine turns its own panics into errors, so they are collected as they happen.
    let (sender, panics) = mpsc::channel();
    panic::set_hook(Box::new(move |panic| drop(sender.send(panic.to_string()))));
    let (mut feed, mut faults, mut loaded) = (states::fields(), Vec::new(), 0);
    for (field, input) in states::extremes() {
        loaded += u32::from(feed(&input));
        faults.extend(panics.try_iter().map(|panic| format!("{field}: {panic}")));
    }
    drop(panic::take_hook());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(loaded > 100, "only {loaded} states loaded");
}
