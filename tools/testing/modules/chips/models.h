/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Register-level models of CEC chips, each with a display, on the bus of cec_sim. They were
 * written from how the kernel's drivers use the hardware, and only the TDA9950's error reports
 * come from a data sheet. The parameter chip is one of:
 *
 * - dw-hdmi: The DesignWare CEC block, with a stub for its bridge driver.
 * - tda9950: A standalone TDA9950, with an edge-triggered interrupt.
 * - tda998x: The same chip, with a stub for the bridge driver that needs no DRM.
 * - tda19988: The whole transmitter, for the kernel's tda998x. It needs cec_displays as its
 *   display controller.
 * - cros-ec, cros-ec-v0: A Chromebox's embedded controller with one port, with new or old
 *   firmware.
 * - soc: The platform sample's memory-mapped block, with its clock and device-tree nodes. It is
 *   invented, so it has no C driver to be checked with. Kprobes divert the driver's register
 *   accesses to it.
 *
 * The files in /sys/kernel/debug/cec_models are:
 *
 * - connector: The display registers with this connector ID. 0 unregisters it.
 * - phys_addr: The display reports this address. A tda19988 gets a sink with this address, or
 *   loses its sink for 0xffff.
 * - output: It selects which of three outputs those two files apply to.
 * - irq_latency_us, irq_blocked: Interrupts come late, or not at all.
 * - error_with_result: The next result comes together with an error.
 * - events_with_result: The DesignWare block sets these status bits together with the next
 *   result.
 * - forgets_sink: The display gives up its physical address when it suspends, as amdgpu does.
 * - wrong_length: The next received frame is reported with this length.
 * - failing_transfer, fail_after_effect: The Nth transfer from now fails. On I2C, it fails either
 *   before or after it has taken effect. For soc, the Nth start of the clock fails.
 * - unreachable: Every transfer to the TDA9950 fails, but none to the bridge around it.
 * - command_delay_us: The embedded controller takes this much longer for each command.
 * - chatter_us: The chip receives a frame at this interval.
 * - interrupts, irq_asserted, accesses: They report the interrupts so far, the state of the
 *   interrupt line, and the accesses to the chip.
 * - starts, stops: They count how often the chip has been switched on and off.
 */
#ifndef CEC_MODELS_H
#define CEC_MODELS_H

#include <linux/device.h>

struct i2c_board_info;
struct i2c_msg;

/* In the order of cec_models.rs. */
enum bus_outcome { BUS_SENT, BUS_ARBITRATION_LOST, BUS_NACK, BUS_ERROR };
enum bus_wait { BUS_WAIT_3_BITS, BUS_WAIT_5_BITS, BUS_WAIT_7_BITS };

/* Called in hard interrupt context, and free to use the port. */
struct bus_listener {
	void (*received)(const u8 *frame, u8 len);
	void (*sent)(u8 outcome);
};

/* cec_models.rs. All but the first two work in any context. */
struct bus_port;
struct bus_port *bus_connect(const struct bus_listener *listener);
void bus_disconnect(struct bus_port *port);
void bus_listen(const struct bus_port *port, bool on, u16 addresses);
void bus_monitor(const struct bus_port *port, bool on);
bool bus_send(const struct bus_port *port, const u8 *frame, u8 len, u8 wait, u8 attempts);
void bus_cancel(const struct bus_port *port);

/* What a test has asked to go wrong. */
struct model_faults {
	/* The next result comes together with an error. */
	bool error_with_result;
	/* The DesignWare block latches these events together with the next result. */
	u8 events_with_result;
	/* The length to report for the next frame, if it is below 256. */
	u32 wrong_length;
	/* Counts down to the transfer that fails, on I2C before or after it has had its effect. */
	u32 failing_transfer;
	bool fail_after_effect;
	/* Every transfer to the TDA9950's own registers fails. */
	bool unreachable;
	/* The SoC's block hears broadcasts only with bit 15 among its addresses, or never starts. */
	bool needs_bit_15, never_ready;
	/* How much longer the embedded controller takes over a command. */
	u32 command_delay_us;
};

struct model {
	const char *name;
	struct bus_listener listener;
	/* Creates the device that a driver binds to. */
	int (*attach)(struct device *display, int irq);
	/* The system sleeps. Null if the chip stays awake. */
	void (*lose_power)(void);
	/* A sink with this address is plugged in. Null unless a real driver feeds the notifier. */
	void (*plug)(u16 phys_addr);
	/* Null unless the chip is in the device tree. The first returns the display's node. */
	struct device_node *(*add_nodes)(void);
	void (*remove_nodes)(void);
};

/* display.c */
extern struct bus_port *model_port;
extern struct model_faults model_faults;
/* How often a driver has switched the chip on, and off. */
extern u32 model_starts, model_stops;
extern bool model_in_reset;
void model_access(void);
bool model_transfer_fails(void);
u8 model_reported_length(u8 len);

/* line.c */
enum line_source { LINE_CEC, LINE_HDMI, LINE_CALIBRATION };
int line_add(struct device *dev, struct dentry *dir);
void line_set(enum line_source source, bool asserts);
bool line_is_set(enum line_source source);

/* i2c_bus.c. `transfer` is called once the bytes have had their time. */
int i2c_bus_add(struct device *display, int (*transfer)(struct i2c_msg *messages, int count),
		const struct i2c_board_info *client);

/* soc_nodes.dtso, as Kbuild wraps it */
extern u8 __dtbo_soc_nodes_begin[], __dtbo_soc_nodes_end[];

/* tda9950.c */
int tda9950_transfer(struct i2c_msg *messages, int count);
void tda9950_received(const u8 *frame, u8 len);
void tda9950_sent(u8 outcome);
void tda9950_set_power(bool on);
void tda9950_lose_power(void);

extern const struct model dw_hdmi_model, tda998x_model, tda9950_model, tda19988_model;
extern const struct model cros_ec_model, cros_ec_v0_model, soc_model;

#endif
