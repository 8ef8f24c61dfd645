/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulated V4L2 cards, as tests drive them. docs/simulation.md lists the
 * profiles and options. Any thread may call these functions. Times are
 * nanoseconds of CLOCK_MONOTONIC as the process sees it. */
#pragma once

#include <glib.h>
#include <linux/videodev2.h>

#pragma GCC visibility push(default)

typedef struct SimCard SimCard;

typedef enum {
  SIM_TIME_REAL,
  /* As virtual, but a wait for a frame never waits for other threads. */
  SIM_TIME_FREE,
  /* The clock stands still while any thread can run, then jumps to the next
   * deadline. Every timeout in the process counts in this time. */
  SIM_TIME_VIRTUAL,
} SimTimeMode;

typedef enum {
  SIM_VIDEO,
  SIM_VBI,
} SimStream;

void sim_set_time_mode (SimTimeMode mode);

/* The time that the process sees, and the machine's own. */
gint64 sim_now (void);
gint64 sim_real_now (void);

/* Removes every card, which ends the life of each SimCard pointer, and zeroes
 * the counts of calls. The time mode stays. */
void sim_reset (void);

/* Plugs in a card, such as "bttv,signal=PAL,@100,lose=5". The first card gets
 * /dev/video0 and /dev/vbi0. A bad description aborts with the reason. */
SimCard *sim_add (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* As sim_add(), but returns NULL for a bad description. */
SimCard *sim_try_add (const char *description, GError **error);

/* Changes options and injects faults: at once, at frame N after "@N", or N
 * frames from now after "@+N". "for=N" limits its group to N frames:
 * "@50,signal=none,for=25,@200,fail=QBUF:EIO:3". Aborts on a bad script. */
void sim_script (SimCard *card, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* The node's present path, as a static string; NULL if there is none. */
const char *sim_path (SimCard *card, SimStream stream);

/* The frame now on the wire. Frame 0 starts when the card first streams. */
guint64 sim_frame (SimCard *card);

/* When @frame truly starts; for a later frame, if the rate holds. */
gint64 sim_frame_time (SimCard *card, guint64 frame);

typedef struct {
  gboolean streaming;
  guint buffers; /* allocated */
  guint queued;
  guint uncleaned; /* last queued with V4L2_BUF_FLAG_NO_CACHE_CLEAN */
  enum v4l2_memory memory;
  struct v4l2_format format;
  guint64 transferred; /* buffers filled or shown */
  guint64 lost; /* to faults, while streaming */
  guint64 starved; /* for want of a queued buffer; on output, repeats */
} SimStreamState;

typedef struct {
  v4l2_std_id norm;
  struct v4l2_dv_timings timings;
  guint input; /* or output */
  guint frequency; /* in units of 62.5 kHz */
  guint audio_input;
  guint audio_mode; /* V4L2_TUNER_MODE_* */
  gboolean muted; /* whatever the control reads */
  struct v4l2_rect crop;
  SimStreamState streams[2]; /* by SimStream */
} SimState;

SimState sim_state (SimCard *card);

/* The value of the control @id, which must exist. */
gint sim_control (SimCard *card, guint32 id);

/* Totals over all cards. */
typedef struct {
  guint open_fds; /* on nodes, now */
  guint exported_fds; /* from VIDIOC_EXPBUF, now */
  guint mappings; /* of either kind of fd, now */
  guint64 calls; /* the sum of the next six */
  guint64 opens, ioctls, polls, reads, writes, mmaps;
  guint64 changes; /* ioctls that set something or touch a queue */
} SimCounters;

SimCounters sim_counters (void);

/* How often @request, such as VIDIOC_STREAMON, was called on @card. */
guint64 sim_ioctl_count (SimCard *card, unsigned long request);

/* Pictures. The first row of each field starts with a mark. */

#define SIM_MARK_SIZE 192
/* Where the mark is in a compressed frame. */
#define SIM_MARK_COMPRESSED_OFFSET 8

typedef struct {
  guint32 frame;
  enum v4l2_field field; /* TOP, BOTTOM or NONE */
  gboolean no_signal;
} SimMark;

/* @row has SIM_MARK_SIZE bytes. Reading gives FALSE if it holds no mark. */
gboolean sim_mark_read (const guint8 *row, SimMark *mark);
void sim_mark_write (guint8 *row, const SimMark *mark);

/* Whether a whole frame, its fields woven, is the test pattern apart from the
 * marks. @planes are in the order that they have in memory. */
gboolean sim_picture_matches (guint32 fourcc, guint width, guint height,
    const guint8 *const planes[], const gint strides[]);

/* VBI capture. Callbacks run in any thread, with the simulation locked. */

#define SIM_MAX_VBI_LINES 64

/* Fills the zeroed @lines, in line order, and returns their number. */
typedef guint (*SimSlicedFunc) (
    guint64 frame, struct v4l2_sliced_vbi_data *lines, gpointer user_data);

/* Draws on @samples, which hold the rendered sliced lines already. */
typedef void (*SimRawFunc) (guint64 frame, const struct v4l2_vbi_format *format,
    guint8 *samples, gpointer user_data);

/* Replaces the default captions and Teletext. Either function may be NULL. */
void sim_set_vbi (
    SimCard *card, SimSlicedFunc sliced, SimRawFunc raw, gpointer user_data);

/* Output. */

typedef struct {
  guint64 frame; /* on the wire */
  gint64 time; /* when it began to leave */
  gboolean repeated; /* nothing was queued: the rest tells of the last buffer */
  gint64 queued_at;
  gint64 stamp; /* this and the next five are as the application queued them */
  guint index;
  enum v4l2_field field;
  guint bytesused; /* over all planes */
  guint32 flags;
  struct v4l2_timecode timecode;
  gboolean marked; /* the picture starts with @mark */
  SimMark mark;
  GBytes *data; /* of VBI, and of video with "record=pixels"; otherwise NULL */
} SimShown;

/* Takes the SimShown records made since the last call, oldest first. */
GArray *sim_take_shown (SimCard *card, SimStream stream);

#pragma GCC visibility pop
