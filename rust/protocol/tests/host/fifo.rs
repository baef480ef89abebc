// SPDX-License-Identifier: GPL-2.0

use crate::seeded::for_each_input;
use cec_protocol::Fifo;
use std::collections::VecDeque;

fn compare_with_deque(mut places: usize, operations: &[u8]) {
    let (mut fifo, mut deque) = (Fifo::new(places).unwrap(), VecDeque::new());
    for &item in operations {
        let full = deque.len() == places;
        match item % 16 {
            0..=3 => {
                assert_eq!(fifo.push_evicting(item), full);
                deque.push_back(item);
                deque.drain(..usize::from(full));
            }
            4..=6 => {
                assert_eq!(fifo.push_back(item), !full);
                deque.extend((!full).then_some(item));
            }
            7..=9 => {
                assert_eq!(fifo.push_front(item), !full);
                if !full {
                    deque.push_front(item);
                }
            }
            10..=12 => assert_eq!(fifo.pop_front(), deque.pop_front()),
            13..=14 => {
                let first = deque.iter().position(|it| *it < item);
                assert_eq!(
                    fifo.take_first(|it| *it < item),
                    first.and_then(|at| deque.remove(at))
                );
            }
            _ => {
                let wanted = usize::from(item >> 5);
                fifo.reserve(wanted).unwrap();
                places = places.max(wanted);
            }
        }
        assert!(fifo.iter().eq(&deque));
        assert_eq!(
            (fifo.len(), fifo.is_empty(), fifo.is_full()),
            (deque.len(), deque.is_empty(), deque.len() == places)
        );
    }
}

#[test]
fn a_fifo_is_a_bounded_deque() {
    for_each_input(50, 400, |operations| {
        for places in [0, 1, 2, 7] {
            compare_with_deque(places, operations);
        }
    });
}
