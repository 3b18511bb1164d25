use state::{Snapshot, Value};

use super::Save;
use crate::iop::abi::{DirEntry, Owner, Stat};
use crate::iop::os::objects::Condition;
use crate::iop::os::threads::{ThreadState, Wait};
use crate::iop::os::timer_queue::Event;
use crate::iop::os::{Handler, Kernel};
use crate::iop::tests::booted;

/// What a state file gives back.
fn reloaded<T: Save<Saved: serde::Serialize + serde::de::DeserializeOwned>>(live: &T) -> T {
    let mut snapshot = Snapshot::default();
    snapshot.put("part", &live.save()).unwrap();
    T::restore(snapshot.get("part").unwrap()).unwrap()
}

#[test]
fn every_kind_of_wait_and_event_comes_back_the_same() {
    for wait in [
        Wait::Sleep,
        Wait::Delay { cycles: 1 << 40 },
        Wait::Semaphore(1),
        Wait::EventFlag(1, Condition { bits: 2, mode: 3, result: 4 }),
        Wait::Mailbox(1, 2),
        Wait::VariablePool(1, 2),
        Wait::FixedPool(1),
        Wait::Signal(Owner::Sound, 2),
    ] {
        assert!(reloaded(&ThreadState::Waiting(wait)) == ThreadState::Waiting(wait));
    }
    let alarm = Event::Alarm(Handler { function: 1, argument: 2, gp: 3 });
    for event in [Event::Wake(1), alarm, Event::BootEnd] {
        assert!(reloaded(&event) == event);
    }
    let stat = Stat { size: 1 << 33, modified: [7; 8], ..Stat::default() };
    let entry = DirEntry { name: b"\xFFname".into(), stat };
    assert_eq!(reloaded(&entry), entry);
}

#[test]
fn a_booted_kernel_is_valid_and_saves_the_same_again() {
    booted(|os| {
        let again = reloaded(os.kernel);
        again.validate().unwrap();
        let [first, second] =
            [&*os.kernel, &again].map(|it| Value::serialized(&it.save()).unwrap());
        assert_eq!(first, second);
    });
}

#[test]
fn impossible_values_are_refused_by_name() {
    type Damage = fn(&mut Kernel);
    let damages: [(Damage, &str); 4] = [
        (|kernel| _ = kernel.memory.0.blocks.insert(0x880, 0x900), "block of the IOP's memory"),
        (|kernel| kernel.threads.current_mut().unwrap().stack = u32::MAX, "stack of an IOP thread"),
        (|kernel| kernel.sif_cmd.buffer = u32::MAX, "address in the IOP's kernel"),
        (
            |kernel| kernel.timer_queue.events = vec![(Event::BootEnd, 1), (Event::Wake(1), 2)],
            "order of the IOP's alarms",
        ),
    ];
    for (damage, what) in damages {
        booted(|os| {
            damage(os.kernel);
            let error = os.kernel.validate().unwrap_err();
            assert_eq!(error.to_string(), format!("it is damaged: it holds an impossible {what}"));
        });
    }
    assert!(Owner::restore(10).is_err());
}
