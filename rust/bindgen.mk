# SPDX-License-Identifier: GPL-2.0
# How bindgen reads the kernel's headers.

# libclang does not know many of GCC's flags. Only those that change a declaration matter here.
cec-bindgen-target-x86 := x86_64-linux-gnu
cec-bindgen-target-arm64 := aarch64-linux-gnu
cec-bindgen-target-arm := arm-linux-gnueabi
cec-bindgen-target := $(or $(cec-bindgen-target-$(SRCARCH)),$(shell $(CC) -dumpmachine))
cec-bindgen-c-flags = -Wp,-MMD,$(depfile) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
	-include $(srctree)/include/linux/compiler_types.h \
	$(filter -D% -std=% -fms-% -fshort-wchar -funsigned-char -m%-endian,$(c_flags)) \
	--target=$(cec-bindgen-target) -w -fno-builtin -D__BINDGEN__ -DMODULE

cec-bindgen-common := --rust-target 1.85 --use-core --ctypes-prefix ffi --no-doc-comments --no-debug '.*' \
	--formatter none
