// SPDX-License-Identifier: GPL-2.0

//! Decisions read from a test's input.

use arbitrary::{unstructured::Int, Arbitrary, Unstructured};
use std::ops::RangeInclusive;

/// Once the input is used up, every decision takes its first or lowest option.
pub struct Choices<'a>(Unstructured<'a>);

impl<'a> Choices<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self(Unstructured::new(input))
    }

    pub fn are_used_up(&self) -> bool {
        self.0.is_empty()
    }

    pub fn any<T: Arbitrary<'a>>(&mut self) -> T {
        self.0.arbitrary().expect("plain values never run out")
    }

    pub fn within<T: Int>(&mut self, range: RangeInclusive<T>) -> T {
        self.0.int_in_range(range).expect("numbers never run out")
    }

    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.within(0..=options.len() - 1)]
    }

    pub fn one_in(&mut self, odds: u8) -> bool {
        self.within(1..=odds) == odds
    }

    pub fn bytes(&mut self, lengths: RangeInclusive<usize>) -> Vec<u8> {
        (0..self.within(lengths)).map(|_| self.any()).collect()
    }
}
