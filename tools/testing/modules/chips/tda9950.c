// SPDX-License-Identifier: GPL-2.0
/* A TDA9950 on an I2C bus of its own, alone or with a stand-in for a TDA998x's glue. */

#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/platform_data/tda9950.h>

#include "models.h"

enum { STATUS, LAST_ERROR, VERSION, CONTROL, ADDRESSES_HIGH, ADDRESSES_LOW, CONFIG, MAILBOX };

/* In STATUS */
#define BUSY BIT(7)
#define HAS_MESSAGE BIT(6)
#define HAS_ERROR BIT(5)
/* In LAST_ERROR */
#define WATCHDOG_RESET 1
#define NO_ROOM 3
/* In CONTROL */
#define RESET BIT(7)
#define ON BIT(6)
/* In CONFIG */
#define REPORT_ERRORS BIT(4)
#define RETRIES GENMASK(2, 0)

/* The services, and two results that the wire has no part in */
#define SEND 0x00
#define RESULT 0x01
#define RECEIVED 0x81
#define ERROR 0x82
#define WAS_OFF 0x80
#define BAD_REQUEST 0x81

#define MESSAGE_LEN 19
/* Received frames leave the last place to a result. */
#define MAILBOX_DEPTH 4
#define RESET_MS 200

static DEFINE_SPINLOCK(lock);
static u8 registers[MAILBOX], mailbox[MAILBOX_DEPTH][MESSAGE_LEN], queued;
static bool powered, claimed, sending;
static u8 last_initiator = U8_MAX;
static ktime_t deaf_until;

static bool is_on(void)
{
	return powered && registers[CONTROL] & ON;
}

static void update_outputs(void)
{
	registers[STATUS] = (sending ? BUSY : 0) | (queued ? HAS_MESSAGE : 0) |
			    (registers[LAST_ERROR] ? HAS_ERROR : 0);
	bus_listen(model_port, is_on(), registers[ADDRESSES_HIGH] << 8 | registers[ADDRESSES_LOW]);
	line_set(LINE_CEC, queued);
}

static void post(u8 service, const u8 *bytes, u8 len, u8 reported_len)
{
	if (queued < MAILBOX_DEPTH - (service != RESULT)) {
		mailbox[queued][0] = 2 + reported_len;
		mailbox[queued][1] = service;
		memcpy(mailbox[queued++] + 2, bytes, len);
	} else if (registers[CONFIG] & REPORT_ERRORS) {
		registers[LAST_ERROR] = NO_ROOM;
	}
	update_outputs();
}

static void post_result(u8 result)
{
	post(RESULT, &result, 1, 1);
}

static void reset(void)
{
	memset(registers, 0, sizeof(registers));
	queued = 0;
	sending = false;
	bus_cancel(model_port);
	update_outputs();
}

void tda9950_received(const u8 *frame, u8 len)
{
	guard(spinlock_irqsave)(&lock);
	last_initiator = U8_MAX;
	if (is_on())
		post(RECEIVED, frame, len, model_reported_length(len));
}

void tda9950_sent(u8 outcome)
{
	static const u8 results[] = { 0x00, 0x83, 0x85, 0x84 };

	guard(spinlock_irqsave)(&lock);
	if (!sending)
		return;
	sending = false;
	if (model_faults.error_with_result && registers[CONFIG] & REPORT_ERRORS) {
		registers[LAST_ERROR] = WATCHDOG_RESET;
		post(ERROR, "", 0, 0);
	}
	model_faults.error_with_result = false;
	post_result(results[outcome]);
}

static void take_request(const u8 *request, u16 len)
{
	u8 frame[16] = {}, wait;

	if (!is_on())
		return post_result(WAS_OFF);
	if (sending || len < 3 || len > 2 + sizeof(frame) || request[0] != len || request[1] != SEND)
		return post_result(BAD_REQUEST);
	memcpy(frame, request + 2, len - 2);
	wait = last_initiator == frame[0] >> 4 ? BUS_WAIT_7_BITS : BUS_WAIT_5_BITS;
	last_initiator = frame[0] >> 4;
	sending = bus_send(model_port, frame, len - 2, wait, 1 + (registers[CONFIG] & RETRIES));
}

static void write_registers(u8 first, const u8 *values, u16 len)
{
	if (first == MAILBOX)
		return take_request(values, len);
	if (WARN_ON(first < CONTROL || first + len > MAILBOX))
		return;
	memcpy(registers + first, values, len);
	if (registers[CONTROL] & RESET) {
		reset();
		model_starts++;
		deaf_until = ktime_add_ms(ktime_get(), RESET_MS);
	}
}

static void read_registers(u8 first, u8 *values, u16 len)
{
	memset(values, 0, len);
	registers[VERSION] = 0x32;
	if (first != MAILBOX && !WARN_ON(first + len > MAILBOX)) {
		memcpy(values, registers + first, len);
		if (first == LAST_ERROR)
			registers[LAST_ERROR] = 0;
	} else if (queued) {
		memcpy(values, mailbox[0], min(len, MESSAGE_LEN));
		memmove(mailbox[0], mailbox[1], --queued * MESSAGE_LEN);
	}
}

int tda9950_transfer(struct i2c_msg *messages, int count)
{
	bool fails;

	if (WARN_ON(count > 2 || !messages[0].len || messages[0].flags & I2C_M_RD))
		return -EOPNOTSUPP;

	guard(spinlock_irqsave)(&lock);
	model_access();
	fails = model_transfer_fails();
	if (!powered || ktime_before(ktime_get(), deaf_until))
		return -ENXIO;
	if (model_faults.unreachable || (fails && !model_faults.fail_after_effect))
		return -EIO;
	if (count == 2)
		read_registers(messages[0].buf[0], messages[1].buf, messages[1].len);
	else
		write_registers(messages[0].buf[0], messages[0].buf + 1, messages[0].len - 1);
	update_outputs();
	return fails ? -EIO : count;
}

void tda9950_lose_power(void)
{
	guard(spinlock_irqsave)(&lock);
	reset();
}

void tda9950_set_power(bool on)
{
	guard(spinlock_irqsave)(&lock);
	powered = on;
	if (!on)
		reset();
}

/* The hooks of a TDA998x, which must be called in pairs and nested. */

static int glue_init(void *irq)
{
	WARN_ON(claimed);
	claimed = true;
	return 0;
}

static void glue_exit(void *irq)
{
	WARN_ON(!claimed || powered);
	claimed = false;
}

static int glue_open(void *irq)
{
	WARN_ON(!claimed || powered);
	/* The bridge calibrates the chip's clock through the interrupt pin. */
	disable_irq((uintptr_t)irq);
	tda9950_set_power(true);
	enable_irq((uintptr_t)irq);
	return 0;
}

static void glue_release(void *irq)
{
	WARN_ON(!powered);
	tda9950_set_power(false);
}

static int add_client(struct device *display, int irq, struct tda9950_glue *glue)
{
	struct i2c_board_info info = {
		I2C_BOARD_INFO("tda9950", 0x34),
		.irq = irq,
		.platform_data = glue,
	};

	return i2c_bus_add(display, tda9950_transfer, &info);
}

static int attach_with_glue(struct device *display, int irq)
{
	static struct tda9950_glue glue = {
		.irq_flags = IRQF_TRIGGER_LOW,
		.init = glue_init,
		.exit = glue_exit,
		.open = glue_open,
		.release = glue_release,
	};

	glue.parent = display;
	glue.data = (void *)(uintptr_t)irq;
	return add_client(display, irq, &glue);
}

static int attach_alone(struct device *display, int irq)
{
	tda9950_set_power(true);
	return add_client(display, irq, NULL);
}

const struct model tda998x_model = {
	"tda998x", { tda9950_received, tda9950_sent }, attach_with_glue, tda9950_lose_power
};

const struct model tda9950_model = {
	"tda9950", { tda9950_received, tda9950_sent }, attach_alone, tda9950_lose_power
};
