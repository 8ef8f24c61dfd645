/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Records the default card into a lossless file, until Ctrl-C, and prints the
 * lost frames and the timecode breaks. v4l2std-record does the whole job.
 *
 *   cc archive.c -o archive $(pkg-config --cflags --libs gstreamer-1.0)
 *   ./archive FILE [ALSA-DEVICE] */
#include <fcntl.h>
#include <glib-unix.h>
#include <gst/gst.h>

/* The queues ride out a slow disk. Y42B keeps the encoder from taking 4:2:0. */
#define QUEUE \
  " queue max-size-buffers=0 max-size-bytes=0 max-size-time=30000000000 "
#define PIPELINE                                                            \
  "stdsrc fill=repeat !" QUEUE "! videoconvert ! video/x-raw,format=Y42B !" \
  " avenc_ffv1 ! mux."                                                      \
  " stdaudiosrc name=sound provide-clock=true !" QUEUE "! mux."             \
  " matroskamux name=mux ! fdsink name=file async=false sync=false"

static GMainLoop *loop;
static int status;

/* The file is complete once the end of the stream has reached it. */
static gboolean
on_interrupt (gpointer pipeline)
{
  gst_element_send_event (pipeline, gst_event_new_eos ());
  return G_SOURCE_CONTINUE;
}

static void
print_event (const GstStructure *event)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;
  guint64 frames;

  gst_structure_get_clock_time (event, "running-time", &time);
  if (gst_structure_has_name (event, "v4l2std-drop") &&
      gst_structure_get_uint64 (event, "frames", &frames)) {
    g_print ("%" GST_TIME_FORMAT " %" G_GUINT64_FORMAT " lost (%s)\n",
        GST_TIME_ARGS (time), frames,
        gst_structure_get_string (event, "reason"));
  } else if (gst_structure_has_name (event, "v4l2std-timecode-break")) {
    g_print ("%" GST_TIME_FORMAT " timecode jumps to %s\n",
        GST_TIME_ARGS (time), gst_structure_get_string (event, "to"));
  }
}

static gboolean
quit (gpointer unused)
{
  g_main_loop_quit (loop);
  return G_SOURCE_REMOVE;
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer pipeline)
{
  g_autoptr (GError) error = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ELEMENT:
      print_event (gst_message_get_structure (message));
      break;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &error, NULL);
      break;
    case GST_MESSAGE_ERROR:
      /* Finish the file, unless the error is that it cannot be written. */
      gst_message_parse_error (message, &error, NULL);
      status = 1;
      on_interrupt (pipeline);
      g_timeout_add_seconds (
          GST_STATE (pipeline) == GST_STATE_PLAYING ? 10 : 0, quit, NULL);
      break;
    case GST_MESSAGE_EOS:
      quit (NULL);
      break;
    default:
      break;
  }
  if (error)
    g_printerr ("%s\n", error->message);
  return G_SOURCE_CONTINUE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GError) error = NULL;
  int file;

  gst_init (&argc, &argv);
  if (argc != 2 && argc != 3) {
    g_printerr ("usage: %s FILE [ALSA-DEVICE]\n", argv[0]);
    return 2;
  }
  pipeline = gst_parse_launch_full (
      PIPELINE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (!pipeline) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  /* filesink would empty a file that exists. */
  if ((file = open (argv[1], O_WRONLY | O_CREAT | O_EXCL, 0666)) < 0) {
    g_printerr ("%s: %s\n", argv[1], g_strerror (errno));
    return 1;
  }
  /* The user's text is a property's value, so no character has a meaning. */
  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "file::fd", file,
      "sound::device", argv[2], NULL);

  loop = g_main_loop_new (NULL, FALSE);
  gst_bus_add_watch (GST_ELEMENT_BUS (pipeline), on_message, pipeline);
  g_unix_signal_add (SIGINT, on_interrupt, pipeline);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_main_loop_run (loop);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_main_loop_unref (loop);
  return status;
}
