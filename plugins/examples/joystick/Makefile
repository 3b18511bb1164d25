# The package installs plugstation.h where the compiler finds it. In a checkout it is here.
INCLUDE ?= ../../../plugin-api/include
CFLAGS ?= -O2 -Wall -Wextra -Wno-unused-parameter
OUT ?= .

$(OUT)/libjoystick.so: joystick.c
	$(CC) -std=c11 -shared -fPIC -fvisibility=hidden -I$(INCLUDE) $(CFLAGS) -o $@ $<
