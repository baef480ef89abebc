// SPDX-License-Identifier: GPL-2.0
/*
 * The `kernel` crate has vsprintf() format Rust's `fmt::Arguments`, with %pA. That works only for
 * the kernel's own Rust, so these take the place of the three functions that it passes %pA to.
 */

/* More than the longest line of ours. */
#define LINE_SIZE 512

/* A line that is too long is cut, but still ends. */
static const char *format_line(char line[LINE_SIZE], const void *arguments)
{
	char *last = line + LINE_SIZE - 1, *end = rust_fmt_argument(line, last, arguments);

	if (end > last) {
		end = last;
		end[-1] = '\n';
	}
	*end = 0;
	return line;
}

/* The format is a level and "%s: %pA". After KERN_CONT it is only "%pA". */
int cec_helper__printk(const char *format, ...)
{
	char line[LINE_SIZE], own[] = KERN_SOH "?%s: %s";
	const void *first;
	va_list rest;
	int length;

	va_start(rest, format);
	first = va_arg(rest, const void *);
	own[1] = format[1];
	if (format[1] == 'c')
		length = _printk(KERN_CONT "%s", format_line(line, first));
	else
		length = _printk(own, first, format_line(line, va_arg(rest, const void *)));
	va_end(rest);
	return length;
}

void cec_helper__dev_printk(const char *level, const struct device *device, const char *format,
			    const void *arguments)
{
	char line[LINE_SIZE];

	_dev_printk(level, device, "%s", format_line(line, arguments));
}

/* On overflow, seq_read() tries again with a larger buffer. */
void cec_helper_seq_printf(struct seq_file *file, const char *format, const void *arguments)
{
	char *start;
	size_t room = seq_get_buf(file, &start);
	size_t length = rust_fmt_argument(start, start + room, arguments) - start;

	seq_commit(file, length < room ? length : -1);
}
