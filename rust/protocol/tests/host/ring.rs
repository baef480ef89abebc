// SPDX-License-Identifier: GPL-2.0

use crate::{checks::model::Storage, seeded::for_each_input};
use cec_protocol::{Buffer, Ring};
use std::collections::VecDeque;

fn compare_with_deque(buffer: impl Buffer<Item = u8>, operations: &[u8]) {
    let capacity = buffer.capacity();
    let (mut ring, mut deque) = (Ring::new(buffer), VecDeque::new());
    for &item in operations {
        let full = deque.len() == capacity;
        match item % 16 {
            0..=3 => {
                assert_eq!(ring.push_evicting(item), full);
                deque.push_back(item);
                deque.drain(..usize::from(full));
            }
            4..=6 => {
                assert_eq!(ring.push_back(item), !full);
                deque.extend((!full).then_some(item));
            }
            7..=9 => {
                assert_eq!(ring.push_front(item), !full);
                if !full {
                    deque.push_front(item);
                }
            }
            10..=13 => assert_eq!(ring.pop_front(), deque.pop_front()),
            14 => {
                ring.retain(|kept| *kept < item);
                deque.retain(|kept| *kept < item);
            }
            _ => {
                ring.clear();
                deque.clear();
            }
        }
        assert!(ring.iter().eq(deque.iter().copied()));
        assert_eq!((ring.len(), ring.front()), (deque.len(), deque.front()));
        assert_eq!(ring.front_mut(), deque.front_mut());
        assert_eq!(
            (ring.is_empty(), ring.is_full()),
            (deque.is_empty(), deque.len() == capacity)
        );
    }
}

#[test]
fn a_ring_is_a_bounded_deque() {
    for_each_input(50, 400, |operations| {
        compare_with_deque([0; 3], operations);
        for capacity in [1, 2, 7] {
            compare_with_deque(Storage::<_>::new(capacity), operations);
        }
    });
}

#[test]
fn the_largest_ring_wraps() {
    const CAPACITY: u32 = u16::MAX as u32;
    let mut ring = Ring::new(Storage::<_>::new(CAPACITY as usize));
    for item in 0..2 * CAPACITY + 5 {
        assert_eq!(ring.push_evicting(item), item >= CAPACITY);
    }
    assert!(ring.iter().eq(CAPACITY + 5..2 * CAPACITY + 5));
}
