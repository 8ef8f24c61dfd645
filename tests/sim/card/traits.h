/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that sets one card apart from another, faults included. Each member is
 * the option of that name in docs/simulation.md. Times are in nanoseconds and
 * shares in parts per million. */
#pragma once

#include <glib.h>

enum {
  SIM_ACCESS_OK,
  SIM_ACCESS_DENIED,
  SIM_ACCESS_BUSY
};
enum {
  SIM_VBI_RAW = 1,
  SIM_VBI_SLICED = 2
};
enum {
  SIM_VBI_OWN_NODE,
  SIM_VBI_ALSO_ON_VIDEO,
  SIM_VBI_ONLY_ON_VIDEO
};
enum {
  SIM_IO_RW = 1,
  SIM_IO_MMAP = 2,
  SIM_IO_USERPTR = 4,
  SIM_IO_DMABUF = 8,
  SIM_IO_EXPBUF = 16,
  SIM_IO_STREAMING = SIM_IO_MMAP | SIM_IO_USERPTR | SIM_IO_DMABUF,
};
enum {
  SIM_QUERYSTD_NONE,
  SIM_QUERYSTD_EXACT,
  SIM_QUERYSTD_LINES,
  SIM_QUERYSTD_ALL,
  SIM_QUERYSTD_COLOUR,
  SIM_QUERYSTD_LOCKED_LINES,
};
enum {
  SIM_S_STD_FREE,
  SIM_S_STD_ALLOC,
  SIM_S_STD_ALLOC_ALWAYS,
  SIM_S_STD_ALLOC_SIZE,
  SIM_S_STD_RUN,
  SIM_S_STD_RUN_ALWAYS,
  SIM_S_STD_IGNORED,
};
enum {
  SIM_ON_LOSS_FRAMES,
  SIM_ON_LOSS_STOP,
  SIM_ON_LOSS_ERRORS,
  SIM_ON_LOSS_SLOW,
  SIM_ON_LOSS_REFUSE,
};
enum {
  SIM_INPUT_LIST_FULL,
  SIM_INPUT_LIST_NO_STANDARDS,
  SIM_INPUT_LIST_NONE,
};
enum {
  SIM_MUTE_NONE,
  SIM_MUTE_OFF,
  SIM_MUTE_ON,
  SIM_MUTE_HIDDEN,
};
enum {
  SIM_ORDER_STANDARD,
  SIM_ORDER_TOP,
  SIM_ORDER_BOTTOM,
  SIM_ORDER_FILM,
};
enum {
  SIM_DEINTERLACER_NO,
  SIM_DEINTERLACER_OPTIONAL,
  SIM_DEINTERLACER_ALWAYS,
};
enum {
  SIM_COMPLETES_END,
  SIM_COMPLETES_NEXT,
};
enum {
  SIM_ASPECT_NO,
  SIM_ASPECT_YES,
  SIM_ASPECT_625,
  SIM_ASPECT_BT8X8
};
enum {
  SIM_SIZES_NATIVE,
  SIM_SIZES_SCALER,
  SIM_SIZES_LIST,
  SIM_SIZES_ANY,
  SIM_SIZES_HALVES,
};
enum {
  SIM_BUFFER_FIELD_TRUE,
  SIM_BUFFER_FIELD_ANY,
  SIM_BUFFER_FIELD_NONE
};
enum {
  SIM_SEQUENCE_HONEST,
  SIM_SEQUENCE_DELIVERIES,
  SIM_SEQUENCE_FIELDS,
  SIM_SEQUENCE_STUCK,
  SIM_SEQUENCE_CARD,
  SIM_SEQUENCE_SHARED,
};
enum {
  SIM_STAMPS_MONOTONIC,
  SIM_STAMPS_UNFLAGGED,
  SIM_STAMPS_WALL,
  SIM_STAMPS_WALL_MISFLAGGED,
  SIM_STAMPS_ZERO,
  SIM_STAMPS_CONSTANT,
};
enum {
  SIM_PICTURE_BARS,
  SIM_PICTURE_MOVING,
  SIM_PICTURE_NONE
};
enum {
  SIM_COUNTER_NEVER,
  SIM_COUNTER_READ,
  SIM_COUNTER_ALWAYS
};
enum {
  SIM_RECORD_EVENTS,
  SIM_RECORD_PIXELS,
  SIM_RECORD_NONE
};
enum {
  SIM_LOOPBACK_OFF,
  SIM_LOOPBACK_FIFO,
  SIM_LOOPBACK_ROTATE,
  SIM_LOOPBACK_NEWEST,
};
enum {
  SIM_SIZE_TRUE,
  SIM_SIZE_SHORT,
  SIM_SIZE_EMPTY,
  SIM_SIZE_OVERSIZED
};
enum {
  SIM_NONSENSE_INDEX = 1,
  SIM_NONSENSE_PLANES = 2,
  SIM_NONSENSE_STRIDE = 4,
  SIM_NONSENSE_PERIOD = 8,
  SIM_NONSENSE_NAMES = 16,
  SIM_NONSENSE_ENDLESS = 32,
  SIM_NONSENSE_OFFSET = 64,
};

enum {
  SIM_RECEIVER_NONE,
  SIM_RECEIVER_UNICAM,
  SIM_RECEIVER_RP1_CFE,
  SIM_RECEIVER_RCAR_VIN,
};
enum {
  SIM_CHIP_ADV7282,
  SIM_CHIP_ADV7282_507,
  SIM_CHIP_ADV7281,
  SIM_CHIP_ADV7180,
  SIM_CHIP_TC358743,
};

typedef struct {
  /* Identity */
  const char *driver, *name, *bus;
  gint64 node, output, access, unplug, open_time;

  /* Inputs and standards */
  const char *inputs, *norm, *signal, *reset_norm, *timings;
  gint64 standards, signal_input, querystd, querystd_busy, s_std;
  gint64 querystd_time, colour_unlocked, status, flap, on_loss, events;
  gint64 input_list, h_lock_inverted, audio_inputs, mute;

  /* Formats */
  const char *formats, *modes;
  gint64 fields, buffer_field, sizes, s_fmt_ignored, s_fmt_shared;
  gint64 mplane, data_offset;
  gint64 stride_align, height_align, page_sizes, aspect, crop, controls;
  gint64 size_range, rounded_period, colorspace, picture;
  gint64 min_width, min_height, field_order, deinterlacer;

  /* Media controller */
  gint64 receiver, chip, edid;

  /* VBI */
  const char *vbi_525, *vbi_625;
  gint64 vbi, vbi_on_video, vbi_flags, vbi_settable, vbi_true_offset;
  gint64 vbi_hide_lines, vbi_counter, vbi_delay, vbi_split_reads, vbi_backlog;
  gint64 vbi_follows_width, services;

  /* Queue */
  gint64 io, byte_stream, min_queued, min_buffers, max_buffers, orphans,
      cache_hints;
  gint64 keep_last, loopback, queued_flag, record;
  gint64 read_buffers, dqbuf_rotates, start_time, start_race;

  /* Time */
  gint64 sequence, sequence_start, stamps, soe, stamp_offset, completes;
  gint64 seed, jitter, spikes, spike, ppm, wander, first_frame;
  gint64 timecode, drop_frame, user_bits, colour_frame, bad_timecode;

  /* Faults */
  gint64 streams, loss, stall, corrupt, bytesused, nonsense;
} SimTraits;

/* Options that happen once instead of setting a trait. */
typedef enum {
  SIM_ACTION_NONE,
  SIM_ACTION_FOR,
  SIM_ACTION_LOSE,
  SIM_ACTION_HANG,
  SIM_ACTION_EVENT,
  SIM_ACTION_FAIL,
  SIM_ACTION_QUEUE_ERROR,
  SIM_ACTION_LAST,
  SIM_ACTION_EPIPE,
  SIM_ACTION_PHASE,
  SIM_ACTION_WALL_STEP,
  SIM_ACTION_SET_TIMECODE,
} SimAction;

typedef struct {
  SimAction action;
  gsize offset; /* of the trait, if there is no action */
  gint64 number;
  const char *text; /* interned; NULL if the value is @number */
} SimSetting;

/* Parses "name" or "name=value". */
gboolean sim_setting_parse (
    const char *item, SimSetting *setting, GError **error);
void sim_setting_apply (const SimSetting *setting, SimTraits *traits);

/* The options that every card starts from. */
extern const char sim_default_options[];

/* The options that make up the profile @name. */
const char *sim_profile_find (const char *name, GError **error);

/* Sets @error and gives FALSE. */
#define sim_refuse(error, ...)                                                 \
  (g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, __VA_ARGS__), \
      FALSE)
