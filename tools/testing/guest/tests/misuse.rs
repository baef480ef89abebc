// SPDX-License-Identifier: GPL-2.0

//! What safe code in a driver can do with the wrappers, and hardware that goes in the wrong order.

use crate::bridges::{self, Chip, SOC_DEVICE};
use cec_guest::{modules::Core, *};

fn misuse(what: &str) -> Result {
    modules::load("cec_misuse");
    write("/sys/kernel/debug/cec_misuse/control", what)
}

fn binding(driver: &str, action: &str) {
    write(
        format!("/sys/bus/platform/drivers/{driver}/{action}"),
        driver,
    )
    .unwrap();
}

/// The number of the interrupt that has a handler of this name.
fn requested(name: &str) -> Option<String> {
    let interrupts = read("/proc/interrupts");
    let line = interrupts
        .lines()
        .find(|line| line.ends_with(&format!(" {name}")))?;
    Some(line.split(':').next()?.trim().into())
}

#[test]
fn a_debugfs_file_can_only_have_the_mode_of_a_file() {
    for mode in [0o644, libc::S_IFREG | 0o644] {
        assert_eq!(misuse(&format!("mode {mode}")), Ok(()));
    }
    for kind in [libc::S_IFDIR, libc::S_IFLNK, libc::S_IFCHR, libc::S_IFMT] {
        assert_eq!(misuse(&format!("mode {}", kind | 0o644)), Err(EINVAL));
    }
}

#[test]
fn a_debugfs_file_is_not_taken_for_a_directory() {
    let before = read("/sys/kernel/debug/sleep_time");
    assert_eq!(misuse("file"), Ok(()));
    assert_eq!(read("/sys/kernel/debug/sleep_time"), before);
}

#[test]
fn a_shared_debugfs_directory_can_be_removed_by_its_owner() {
    // The second time would find what the first has left.
    for _ in 0..2 {
        assert_eq!(misuse("gone"), Ok(()));
        assert!(!exists("/sys/kernel/debug/cec_gone"));
    }
}

#[test]
fn an_interrupt_that_no_device_has_given_is_refused() {
    modules::load("cec_misuse");
    modules::load("cec_fleeting");
    let once_given = requested("misuse").unwrap();
    binding("cec_misuse", "unbind");
    for number in [&once_given, "0", "5", "4294967295"] {
        for kind in ["edge", "line"] {
            assert_eq!(misuse(&format!("{kind} {number}")), Err(Errno(libc::ENXIO)));
        }
    }
}

#[test]
fn an_interrupt_is_freed_with_its_device_even_if_its_guard_is_forgotten() {
    modules::load("cec_misuse");
    modules::load("cec_fleeting");
    assert!(requested("misuse").is_some());
    binding("cec_misuse", "unbind");
    assert_eq!(requested("misuse"), None);
}

/// Gives `cec_misuse` the CEC block of `cec_lender`. It tries every register.
fn borrow_a_bridge() {
    kmsg::allow("is not a CEC register");
    modules::load("cec_misuse");
    modules::load("cec_lender bridge=1");
    let device = "/sys/bus/platform/devices/dw-hdmi-cec";
    write(format!("{device}/driver_override"), "cec_borrower").unwrap();
    modules::binding("platform/cec_borrower", "dw-hdmi-cec", "bind").unwrap();
}

/// Whatever of ours is still among the device's resources is called here, and faults.
fn unbind_the_lender_after_the_framework_has_gone() {
    assert!(exists("/sys/bus/platform/drivers/cec_lender/cec_lender"));
    modules::unload("cec_misuse").unwrap();
    modules::unload("cec_core").unwrap();
    binding("cec_lender", "unbind");
    assert!(!kmsg::kernel_is_damaged());
}

#[test]
fn a_value_that_is_tied_to_a_c_drivers_device_leaves_nothing_there() {
    borrow_a_bridge();
    unbind_the_lender_after_the_framework_has_gone();
}

#[test]
fn an_interrupt_that_a_c_drivers_device_has_given_leaves_nothing_there() {
    modules::load("cec_misuse");
    modules::load("cec_lender");
    assert!(exists(
        "/sys/bus/platform/drivers/cec_borrower/cec_borrower"
    ));
    unbind_the_lender_after_the_framework_has_gone();
}

#[test]
fn a_cec_block_reaches_no_other_register_of_its_bridge() {
    let mut log = kmsg::Log::from_now();
    borrow_a_bridge();
    let own = format!("{},{},{}-{}", 0x0106, 0x0186, 0x7d00, 0x7d31);
    assert_eq!(
        read("/sys/kernel/debug/cec_lender"),
        format!("{own}\n{own}")
    );
    let expected = [": 52 registers are not 0", "0x0000 is not a CEC register"];
    kmsg::assert_each_once(&log.take(), &expected);
}

#[test]
fn registers_reach_only_their_region_and_only_while_it_is_mapped() {
    for complaint in ["must be aligned", "can't request region", "no register at"] {
        kmsg::allow(complaint);
    }
    Chip::Soc.load_model(Core::Rust);
    modules::load("cec_prober");
    let mut log = kmsg::Log::from_now();
    let device = format!("/sys/bus/platform/devices/{SOC_DEVICE}");
    write(format!("{device}/driver_override"), "cec_prober").unwrap();
    for action in ["bind", "unbind"] {
        modules::binding("platform/cec_prober", SOC_DEVICE, action).unwrap();
    }
    // The clock's start and stop, and a write and a read of two registers.
    assert_eq!(bridges::get("accesses"), "6");
    let expected = [
        // EINVAL for a region that is absent or too small, and EBUSY for one that is in use.
        "refused with -22 -22 -16",
        ": 2 registers are not 0",
        "no register at",
        "afterwards it reads 0",
    ];
    kmsg::assert_each_once(&log.take(), &expected);
}

fn player_on_a_fleeting_controller(parameters: &str) -> Device {
    modules::load("cec_gpio_rust");
    modules::load(&format!("cec_fleeting {parameters}"));
    assert!(requested("cec").is_some());
    Device::open(0).configured(0x1000, Role::Player)
}

#[test]
fn a_gpio_adapter_goes_before_its_controller_and_returns_with_it() {
    let player = player_on_a_fleeting_controller("");
    binding("cec_fleeting", "unbind");
    assert_eq!(player.phys_addr(), Err(ENODEV));
    binding("cec_fleeting", "bind");
    sleep_ms(100);
    assert_eq!(
        Device::open(0).configured(0x1000, Role::Player).addresses(),
        1 << 4
    );
}

#[test]
fn the_number_of_a_controller_that_has_gone_unannounced_is_left_alone() {
    let player = player_on_a_fleeting_controller("anonymous=1");
    let number = requested("cec").unwrap();
    binding("cec_fleeting", "unbind");
    // The number now stands for an interrupt that nobody has requested.
    binding("cec_fleeting", "bind");
    assert!(exists(format!("/sys/kernel/irq/{number}")));
    kmsg::allow("timed out");
    assert_eq!(
        player.transmit(msg("40:36")).unwrap().tx() & CEC_TX_STATUS_OK,
        0
    );
    binding("cec_gpio_rust", "unbind");
}
