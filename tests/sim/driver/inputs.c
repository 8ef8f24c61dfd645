/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inputs, outputs, audio inputs and the tuner. */
#include "driver/ioctl.h"

/* In units of 62.5 kHz. */
#define LOWEST_FREQUENCY (16 * 44)
#define HIGHEST_FREQUENCY (16 * 958)
#define TUNER_CAPS                                                           \
  (V4L2_TUNER_CAP_NORM | V4L2_TUNER_CAP_FREQ_BANDS | V4L2_TUNER_CAP_STEREO | \
      V4L2_TUNER_CAP_LANG1 | V4L2_TUNER_CAP_LANG2)

static const char *const audio_names[] = { "Television", "Line In", "SPDIF" };

static guint
n_audio_inputs (const SimFile *file)
{
  return MIN (
      (guint) sim_file_traits (file)->audio_inputs, G_N_ELEMENTS (audio_names));
}

static gboolean
has_list (const SimFile *file, gboolean of_outputs)
{
  return file->device->n_inputs > 0 &&
      sim_file_traits (file)->input_list != SIM_INPUT_LIST_NONE &&
      sim_file_traits (file)->output == of_outputs;
}

static guint32
status_of (const SimDevice *device, guint index)
{
  static const guint32 bits[] = { V4L2_IN_ST_NO_SIGNAL, V4L2_IN_ST_NO_H_LOCK,
    V4L2_IN_ST_NO_SYNC, V4L2_IN_ST_NO_POWER };
  const SimTraits *traits = &device->card->traits;
  const gboolean flapped =
      traits->flap && sim_wire_frame (device->card) / traits->flap % 2;
  guint32 status = 0;

  /* A decoder knows only of the input that it is switched to. */
  if (index != device->input)
    return 0;
  if (sim_device_has_signal (device, index) != flapped)
    return traits->h_lock_inverted ? V4L2_IN_ST_NO_H_LOCK : 0;
  for (guint i = 0; i < G_N_ELEMENTS (bits); i++) {
    if (traits->status & 1 << i)
      status |= bits[i];
  }
  return status;
}

/* The flags for inputs and outputs have the same values. */
static guint32
capabilities_of (const SimInput *input)
{
  if (input->kind == SIM_INPUT_DV)
    return V4L2_IN_CAP_DV_TIMINGS;
  return input->standards ? V4L2_IN_CAP_STD : 0;
}

static int
enuminput (SimFile *file, void *arg)
{
  struct v4l2_input *entry = arg;
  const int i = sim_list_index (file, entry->index, file->device->n_inputs);

  if (!has_list (file, FALSE))
    return -ENOTTY;
  if (i < 0)
    return i;

  const SimInput *input = &file->device->inputs[i];
  *entry = (struct v4l2_input){
    .index = entry->index,
    .type = input->kind == SIM_INPUT_TUNER ? V4L2_INPUT_TYPE_TUNER
                                           : V4L2_INPUT_TYPE_CAMERA,
    .std = input->standards,
    .status = status_of (file->device, i),
    .capabilities = capabilities_of (input),
    .audioset = (1u << n_audio_inputs (file)) - 1,
  };
  if (sim_file_traits (file)->input_list == SIM_INPUT_LIST_NO_STANDARDS)
    entry->std = entry->capabilities = 0;
  sim_put_name (file, entry->name, sizeof entry->name, input->name);
  return 0;
}

static int
enumoutput (SimFile *file, void *arg)
{
  struct v4l2_output *entry = arg;
  const int i = sim_list_index (file, entry->index, file->device->n_inputs);

  if (!has_list (file, TRUE))
    return -ENOTTY;
  if (i < 0)
    return i;

  const SimInput *output = &file->device->inputs[i];
  *entry = (struct v4l2_output){
    .index = entry->index,
    .type = V4L2_OUTPUT_TYPE_ANALOG,
    .std = output->standards,
    .capabilities = capabilities_of (output),
  };
  sim_put_name (file, entry->name, sizeof entry->name, output->name);
  return 0;
}

static int
get_selected (const SimFile *file, gboolean output, guint32 *index)
{
  if (!has_list (file, output))
    return -ENOTTY;
  *index = file->device->input;
  return 0;
}

static int
set_selected (SimFile *file, gboolean output, guint32 index)
{
  SimDevice *device = file->device;

  if (!has_list (file, output))
    return -ENOTTY;
  if (index >= device->n_inputs)
    return -EINVAL;

  const SimInput *from = &device->inputs[device->input];
  const SimInput *to = &device->inputs[index];
  if (index != device->input &&
      (from->standards != to->standards ||
          sim_file_traits (file)->access == SIM_ACCESS_BUSY) &&
      sim_device_is_busy (device, TRUE))
    return -EBUSY;
  /* Drivers pair each input with an audio input. */
  device->input = index;
  device->audio_input = 0;
  sim_device_update_mode (device);
  return 0;
}

static int
g_input (SimFile *file, void *arg)
{
  return get_selected (file, FALSE, arg);
}

static int
g_output (SimFile *file, void *arg)
{
  return get_selected (file, TRUE, arg);
}

static int
s_input (SimFile *file, void *arg)
{
  return set_selected (file, FALSE, *(guint32 *) arg);
}

static int
s_output (SimFile *file, void *arg)
{
  return set_selected (file, TRUE, *(guint32 *) arg);
}

static int
enumaudio (SimFile *file, void *arg)
{
  struct v4l2_audio *entry = arg;
  const int i = sim_list_index (file, entry->index, n_audio_inputs (file));

  if (i < 0)
    return n_audio_inputs (file) > 0 ? i : -ENOTTY;
  *entry =
      (struct v4l2_audio){ entry->index, .capability = V4L2_AUDCAP_STEREO };
  sim_put_name (file, entry->name, sizeof entry->name, audio_names[i]);
  return 0;
}

static int
g_audio (SimFile *file, void *arg)
{
  ((struct v4l2_audio *) arg)->index = file->device->audio_input;
  return enumaudio (file, arg);
}

static int
s_audio (SimFile *file, void *arg)
{
  struct v4l2_audio entry = *(struct v4l2_audio *) arg;
  const int result = enumaudio (file, &entry);

  if (result == 0)
    file->device->audio_input = entry.index;
  return result;
}

static int
check_tuner (const SimFile *file, guint32 index)
{
  if (!(sim_node_caps (file->device, file->node) & V4L2_CAP_TUNER))
    return -ENOTTY;
  return index == 0 ? 0 : -EINVAL;
}

static int
g_tuner (SimFile *file, void *arg)
{
  const SimDevice *device = file->device;
  struct v4l2_tuner *tuner = arg;
  const int result = check_tuner (file, tuner->index);

  if (result < 0)
    return result;
  *tuner = (struct v4l2_tuner){
    .type = V4L2_TUNER_ANALOG_TV,
    .capability = TUNER_CAPS,
    .rangelow = LOWEST_FREQUENCY,
    .rangehigh = HIGHEST_FREQUENCY,
    .rxsubchans = V4L2_TUNER_SUB_MONO,
    .audmode = device->audio_mode,
    .signal = sim_device_has_signal (device, device->input) ? G_MAXUINT16 : 0,
  };
  sim_put_name (file, tuner->name, sizeof tuner->name, "Television");
  return 0;
}

static int
s_tuner (SimFile *file, void *arg)
{
  const struct v4l2_tuner *tuner = arg;
  const int result = check_tuner (file, tuner->index);

  if (result == 0 && tuner->audmode <= V4L2_TUNER_MODE_LANG1_LANG2)
    file->device->audio_mode = tuner->audmode;
  return result;
}

static int
enum_freq_bands (SimFile *file, void *arg)
{
  struct v4l2_frequency_band *band = arg;
  const int result = check_tuner (
      file, band->tuner | band->index | (band->type != V4L2_TUNER_ANALOG_TV));

  if (result == 0)
    *band = (struct v4l2_frequency_band){
      .type = V4L2_TUNER_ANALOG_TV,
      .capability = TUNER_CAPS,
      .rangelow = LOWEST_FREQUENCY,
      .rangehigh = HIGHEST_FREQUENCY,
      .modulation = V4L2_BAND_MODULATION_VSB,
    };
  return result;
}

static int
g_frequency (SimFile *file, void *arg)
{
  struct v4l2_frequency *tuning = arg;
  const int result = check_tuner (file, tuning->tuner);

  if (result == 0)
    *tuning = (struct v4l2_frequency){ .type = V4L2_TUNER_ANALOG_TV,
      .frequency = file->device->frequency };
  return result;
}

static int
s_frequency (SimFile *file, void *arg)
{
  const struct v4l2_frequency *tuning = arg;
  const int result = check_tuner (
      file, tuning->tuner | (tuning->type != V4L2_TUNER_ANALOG_TV));

  if (result == 0)
    file->device->frequency =
        CLAMP (tuning->frequency, LOWEST_FREQUENCY, HIGHEST_FREQUENCY);
  return result;
}

const SimIoctl sim_input_ioctls[] = {
  SIM_READS (ENUMINPUT, enuminput),
  SIM_READS (ENUMOUTPUT, enumoutput),
  SIM_READS (G_INPUT, g_input),
  SIM_READS (G_OUTPUT, g_output),
  SIM_CHANGES (S_INPUT, s_input),
  SIM_CHANGES (S_OUTPUT, s_output),
  SIM_READS (ENUMAUDIO, enumaudio),
  SIM_READS (G_AUDIO, g_audio),
  SIM_CHANGES (S_AUDIO, s_audio),
  SIM_READS (G_TUNER, g_tuner),
  SIM_CHANGES (S_TUNER, s_tuner),
  SIM_READS (ENUM_FREQ_BANDS, enum_freq_bands),
  SIM_READS (G_FREQUENCY, g_frequency),
  SIM_CHANGES (S_FREQUENCY, s_frequency),
  { 0 },
};
