//! The checks that every kind has.

use std::thread;

use plugin_api::{Setting, SettingKind};

use super::exercise::exercise;
use super::state::snapshot;
use super::subject::{Stop, Subject, Verdict, require};

pub(super) fn lifetime(subject: &Subject<'_>) -> Verdict {
    drop(subject.create()?);
    (0..2).try_for_each(|round| exercise(subject, &mut subject.create()?, round))
}

pub(super) fn two_instances(subject: &Subject<'_>) -> Verdict {
    let (mut first, mut second) = (subject.create()?, subject.create()?);
    exercise(subject, &mut first, 0)?;
    let before = snapshot(&mut first);
    exercise(subject, &mut second, 1)?;
    require(snapshot(&mut first) == before, "using one instance changed the other's state")?;
    drop(second);
    exercise(subject, &mut first, 2)
}

pub(super) fn threads(subject: &Subject<'_>) -> Verdict {
    let (mut first, mut second) = at_once(|| subject.create(), || subject.create())?;
    at_once(|| exercise(subject, &mut first, 0), || exercise(subject, &mut second, 1))?;
    exercise(subject, &mut first, 2)?;
    thread::scope(|scope| {
        scope.spawn(|| drop((first, second)));
    });
    Ok(())
}

/// Runs each on a new thread.
fn at_once<T: Send>(
    first: impl FnOnce() -> Verdict<T> + Send,
    second: impl FnOnce() -> Verdict<T> + Send,
) -> Verdict<(T, T)> {
    thread::scope(|scope| {
        let [first, second] = [scope.spawn(first), scope.spawn(second)].map(|thread| {
            thread.join().unwrap_or_else(|_| Err(Stop::Fail("a thread panicked".to_owned())))
        });
        Ok((first?, second?))
    })
}

pub(super) fn settings(subject: &Subject<'_>) -> Verdict {
    for setting in &subject.descriptor.info.settings {
        let Setting { key, default, .. } = setting;
        require(
            default_is_allowed(setting),
            &format!("the default of `{key}`, {default:?}, is not a value that it takes"),
        )?;
        for value in extremes(&setting.kind) {
            // It may refuse a value with a message. It may not crash or give up.
            if let Ok(mut plugin) = subject.create_with(&subject.context.clone().with(key, &value))
            {
                exercise(subject, &mut plugin, 0)?;
            }
            subject
                .health
                .check()
                .map_err(|error| Stop::Fail(format!("with {key} = {value}: {error}")))?;
        }
    }
    Ok(())
}

fn default_is_allowed(Setting { kind, default, .. }: &Setting) -> bool {
    match kind {
        SettingKind::Switch => default.parse::<bool>().is_ok(),
        SettingKind::Integer(range) => default.parse().is_ok_and(|value| range.contains(&value)),
        SettingKind::Number(range) => default.parse().is_ok_and(|value| range.contains(&value)),
        SettingKind::Choice(choices) => choices.contains(default),
        SettingKind::Text | SettingKind::Path | SettingKind::List => true,
    }
}

fn extremes(kind: &SettingKind) -> Vec<String> {
    match kind {
        SettingKind::Switch => vec![false.to_string(), true.to_string()],
        SettingKind::Integer(range) => vec![range.start().to_string(), range.end().to_string()],
        SettingKind::Number(range) => vec![range.start().to_string(), range.end().to_string()],
        SettingKind::Choice(choices) => choices.clone(),
        SettingKind::Text | SettingKind::Path | SettingKind::List => Vec::new(),
    }
}
