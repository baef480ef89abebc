/* SPDX-License-Identifier: GPL-2.0 */
/* Register-level models of CEC chips on the bus of cec_sim. Documentation/bridges.md has more. */

#ifndef CEC_MODELS_H
#define CEC_MODELS_H

#include <linux/device.h>

/* In the order of port.rs. */
enum bus_outcome { BUS_SENT, BUS_ARBITRATION_LOST, BUS_NACK, BUS_ERROR };
enum bus_wait { BUS_WAIT_3_BITS, BUS_WAIT_5_BITS, BUS_WAIT_7_BITS };

/* Called in hard interrupt context, and free to use the port. */
struct bus_listener {
	void (*received)(const u8 *frame, u8 len);
	void (*sent)(u8 outcome);
};

/* port.rs. All but the first two work in any context. */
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
	/* The length to report for the next frame, if it is below 256. */
	u32 wrong_length;
	/* Counts down to the I2C transfer that fails, before or after it has had its effect. */
	u32 failing_transfer;
	bool fail_after_effect;
};

struct model {
	const char *name;
	struct bus_listener listener;
	/* Creates the device that a driver binds to. */
	int (*attach)(struct device *display, int irq);
	/* The system sleeps. */
	void (*lose_power)(void);
};

/* display.c */
extern struct bus_port *model_port;
extern struct model_faults model_faults;
extern u32 model_accesses;
u8 model_reported_length(u8 len);

/* line.c */
int line_add(struct device *dev, struct dentry *dir);
void line_set(bool asserted);

extern const struct model dw_hdmi_model, tda998x_model, tda9950_model;

#endif
