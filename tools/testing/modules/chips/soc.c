// SPDX-License-Identifier: GPL-2.0
/*
 * The memory-mapped CEC block of samples/cec_platform_sample, its clock and its reset line.
 *
 * The driver runs unchanged. Kprobes divert the functions through which Rust accesses registers.
 */

#include <linux/clk-provider.h>
#include <linux/kprobes.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/reset-controller.h>
#include <linux/vmalloc.h>

#include "models.h"

#define BASE 0x3e000000
#define CLOCK_HZ 24000000
#define TICKS_PER_SECOND 20000

/* In words */
enum { CONTROL, DIVIDER, ADDRESSES, EVENTS, SEND, RX_LEN, MASK };
enum { TX_DATA = 16, RX_DATA = 32, WORDS = 48 };

#define RECEIVED BIT(0)
#define OVERRUN BIT(1)
#define DONE BIT(4)
#define NACK BIT(5)
#define ARBITRATION_LOST BIT(6)
#define ERROR BIT(7)

static DEFINE_SPINLOCK(lock);
static u32 block[WORDS];
static bool clock_runs;
static ktime_t ready_at;
static int overlay;

/* With other ticks, its bits would mean nothing to the other devices. */
static bool is_running(void)
{
	return clock_runs && block[CONTROL] && block[DIVIDER] == CLOCK_HZ / TICKS_PER_SECOND;
}

/* A full buffer refuses frames, so that their senders try again. */
static void update_outputs(void)
{
	bus_listen(model_port, is_running(), block[EVENTS] & RECEIVED ? 0 : block[ADDRESSES]);
	line_set(LINE_CEC, block[EVENTS] & ~block[MASK]);
}

static void received(const u8 *frame, u8 len)
{
	guard(spinlock_irqsave)(&lock);
	if (!is_running())
		return;
	if (model_faults.needs_bit_15 && (frame[0] & 15) == 15 && !(block[ADDRESSES] & BIT(15)))
		return;
	if (block[EVENTS] & RECEIVED) {
		block[EVENTS] |= OVERRUN;
		return;
	}
	for (int i = 0; i < len; i++)
		block[RX_DATA + i] = frame[i];
	block[RX_LEN] = model_reported_length(len);
	block[EVENTS] |= RECEIVED;
	update_outputs();
}

static void sent(u8 outcome)
{
	static const u32 results[] = { DONE, ARBITRATION_LOST, NACK, ERROR };

	guard(spinlock_irqsave)(&lock);
	if (!block[SEND])
		return;
	block[SEND] = 0;
	block[EVENTS] |= results[outcome] | (model_faults.error_with_result ? ERROR : 0);
	model_faults.error_with_result = false;
	update_outputs();
}

static void send(u32 command)
{
	u8 frame[16], len = command, bits = command >> 8;

	for (int i = 0; i < ARRAY_SIZE(frame); i++)
		frame[i] = block[TX_DATA + i];
	bus_cancel(model_port);
	if (!command || WARN_ON(bits != 3 && bits != 5 && bits != 7))
		return;
	if (!is_running() || !bus_send(model_port, frame, len, (bits - 3) / 2, 1))
		block[EVENTS] |= ERROR;
}

static void reset(void)
{
	memset(block, 0, sizeof(block));
	bus_cancel(model_port);
}

/* On a real SoC, each of these mistakes would be an abort or a hang. */
static int word_at(const void *address)
{
	unsigned long offset = offset_in_page(address);

	model_access();
	if (WARN_ON(!is_vmalloc_addr(address) || vmalloc_to_pfn(address) != PHYS_PFN(BASE)) ||
	    WARN_ON(offset % 4 || offset >= sizeof(block)) ||
	    WARN_ON(!clock_runs || model_in_reset))
		return -EFAULT;
	return offset / 4;
}

static u32 read_register(const void *address)
{
	guard(spinlock_irqsave)(&lock);
	int word = word_at(address);

	if (word == CONTROL && (ktime_get() < ready_at || model_faults.never_ready))
		return 0;
	return word < 0 ? U32_MAX : block[word];
}

static void write_register(u32 value, void *address)
{
	guard(spinlock_irqsave)(&lock);
	int word = word_at(address);

	if (word < 0)
		return;
	block[word] = word == EVENTS ? block[EVENTS] & ~value : value;
	if (word == CONTROL && !value)
		reset();
	else if (word == CONTROL && block[DIVIDER])
		ready_at = ktime_add_us(ktime_get(), 200);
	else if (word == SEND)
		send(value);
	update_outputs();
}

static void write_register_16(u16 value, void *address)
{
	write_register(value, address);
}

static void write_register_8(u8 value, void *address)
{
	write_register(value, address);
}

static u16 read_register_16(const void *address)
{
	return read_register(address);
}

static u8 read_register_8(const void *address)
{
	return read_register(address);
}

static struct diversion {
	const char *symbol;
	void *target;
	struct kprobe probe;
} diversions[] = {
	{ "rust_helper_readl", read_register },
	{ "rust_helper_readw", read_register_16 },
	{ "rust_helper_readb", read_register_8 },
	{ "rust_helper_writel", write_register },
	{ "rust_helper_writew", write_register_16 },
	{ "rust_helper_writeb", write_register_8 },
};

static int divert(struct kprobe *probe, struct pt_regs *regs)
{
	void *target = container_of(probe, struct diversion, probe)->target;

	instruction_pointer_set(regs, (unsigned long)target);
	return 1;
}

/* A probe without this would be optimized into a jump, which cannot divert. */
static void keep_trap(struct kprobe *probe, struct pt_regs *regs, unsigned long flags)
{
}

static void remove_probe(void *probe)
{
	unregister_kprobe(probe);
}

static int add_probe(struct device *dev, struct kprobe *probe, const char *symbol)
{
	*probe = (struct kprobe){
		.symbol_name = symbol, .pre_handler = divert, .post_handler = keep_trap,
	};
	return register_kprobe(probe) ?: devm_add_action_or_reset(dev, remove_probe, probe);
}

static void set_clock(bool runs)
{
	model_access();
	guard(spinlock_irqsave)(&lock);
	clock_runs = runs;
	bus_cancel(model_port);
	update_outputs();
}

static int start_clock(struct clk_hw *clock)
{
	if (model_transfer_fails())
		return -EIO;
	model_starts++;
	set_clock(true);
	return 0;
}

static void stop_clock(struct clk_hw *clock)
{
	model_stops++;
	set_clock(false);
}

static unsigned long clock_rate(struct clk_hw *clock, unsigned long parent_rate)
{
	return CLOCK_HZ;
}

static int set_reset(bool asserted)
{
	guard(spinlock_irqsave)(&lock);
	model_in_reset = asserted;
	if (asserted)
		reset();
	update_outputs();
	return 0;
}

static int assert_reset(struct reset_controller_dev *controller, unsigned long id)
{
	return set_reset(true);
}

static int deassert_reset(struct reset_controller_dev *controller, unsigned long id)
{
	return set_reset(false);
}

static int add_reset(struct device *display)
{
	static const struct reset_control_ops ops = {
		.assert = assert_reset, .deassert = deassert_reset,
	};
	static struct reset_controller_dev controller;

	controller = (struct reset_controller_dev){
		.ops = &ops, .of_node = display->of_node, .nr_resets = 1,
	};
	return devm_reset_controller_register(display, &controller);
}

static void lose_power(void)
{
	guard(spinlock_irqsave)(&lock);
	WARN(clock_runs, "the CEC block's clock runs through a sleep\n");
	reset();
	update_outputs();
}

static int attach(struct device *display, int irq)
{
	static const struct clk_ops ops = {
		.prepare = start_clock, .unprepare = stop_clock, .recalc_rate = clock_rate,
	};
	static struct clk_hw clock;

	clock = (struct clk_hw){ .init = CLK_HW_INIT_NO_PARENT("cec", &ops, 0) };
	/* As firmware leaves it that has listened for a TV's addresses. */
	block[CONTROL] = 1;
	block[ADDRESSES] = BIT(8) | BIT(11);
	for (int i = 0; i < ARRAY_SIZE(diversions); i++) {
		int error = add_probe(display, &diversions[i].probe, diversions[i].symbol);

		if (error)
			return error;
	}
	return add_reset(display) ?:
	       devm_clk_hw_register(display, &clock) ?:
	       devm_of_clk_add_hw_provider(display, of_clk_hw_simple_get, &clock) ?:
	       devm_of_platform_populate(display);
}

static struct device_node *add_nodes(void)
{
	u32 size = __dtbo_soc_nodes_end - __dtbo_soc_nodes_begin;
	int error = of_overlay_fdt_apply(__dtbo_soc_nodes_begin, size, &overlay, NULL);

	return error ? ERR_PTR(error) : of_find_node_by_path("/example-soc/hdmi");
}

static void remove_nodes(void)
{
	of_overlay_remove(&overlay);
}

const struct model soc_model = {
	"soc", { received, sent }, attach, lose_power,
	.add_nodes = add_nodes, .remove_nodes = remove_nodes,
};
