// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;

fn debounce(ms: u32) -> Settings {
    Settings {
        debounce: Debounce { ms, hold: false },
        ..Settings::default()
    }
}

/// An adapter that was made while the default was `default_ms`, and then set to each of `set_ms`.
fn live(legacy: Option<Legacy>, default_ms: u32, set_ms: &[u32]) -> (u32, Legacy) {
    let defaults = debounce(default_ms);
    let inheritance = Inheritance { legacy, defaults };
    let adapter = &mut adapter(Capabilities::NONE).adapter;
    adapter.inherit(&inheritance);
    let first_ms = adapter.debounce().ms;
    for ms in set_ms {
        adapter.set_settings(debounce(*ms));
    }
    (first_ms, adapter.legacy(&inheritance))
}

fn left_with(set_ms: &[u32]) -> Legacy {
    live(None, 0, set_ms).1
}

fn inherited_ms(legacy: Option<Legacy>) -> u32 {
    live(legacy, 99, &[]).0
}

#[test]
fn a_successor_takes_what_the_user_has_set_and_otherwise_the_present_default() {
    assert_eq!(inherited_ms(None), 99);
    assert_eq!(inherited_ms(Some(left_with(&[]))), 99);
    assert_eq!(inherited_ms(Some(left_with(&[5]))), 5);

    let (_, untouched) = live(Some(left_with(&[5])), 5, &[]);
    assert_eq!(inherited_ms(Some(untouched)), 5);
}

#[test]
fn settings_make_way_only_for_other_settings() {
    let mut legacies = Legacies::new([(0, left_with(&[])); 2]);
    assert_eq!(legacies.keep(1, left_with(&[10])), None);
    assert_eq!(legacies.keep(2, left_with(&[])), None);
    assert_eq!(legacies.keep(3, left_with(&[30])), None);
    assert_eq!(legacies.keep(4, left_with(&[])), None);
    assert_eq!(legacies.keep(3, left_with(&[31])), None);
    assert_eq!(legacies.keep(5, left_with(&[50])), Some(1));

    let kept = [1, 2, 3, 4, 5, 5].map(|connector| inherited_ms(legacies.take(connector)));
    assert_eq!(kept, [99, 99, 31, 99, 50, 99]);
}
