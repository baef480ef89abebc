/* SPDX-License-Identifier: GPL-2.0 */
/* Each function has a section of its own, so that it can be dropped. A module wants few. */
SECTIONS {
	.text 0 : { *(.text .text.*) }
	.ARM.exidx 0 : { *(.ARM.exidx .ARM.exidx.*) }
	.ARM.extab 0 : { *(.ARM.extab .ARM.extab.*) }
	.rodata 0 : { *(.rodata .rodata.*) }
	.data 0 : { *(.data .data.*) }
	.bss 0 : { *(.bss .bss.*) }
}
