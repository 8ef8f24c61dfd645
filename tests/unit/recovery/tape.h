/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulated tapes: seeded packets and other signals, and what a deck does to
 * them. A signal is a row of floats, with blanking at 0 and a Teletext 1 at 1.
 */
#pragma once

#include "common/vbi/recovery/recovery.h"

#define TAPE_MAX_SAMPLES 2048
#define TAPE_FRAME_ROWS 32

/* Times are in Teletext bits, and levels in steps of an 8-bit sample. */
typedef struct {
  double black, swing;
  double level_jitter; /* both vary this much from line to line, as a share */
  double blur; /* deviation of a Gaussian */
  double ringing, ringing_period; /* share of a resonance that is added */
  double ghost, ghost_delay;
  double clip; /* how far beyond 0 and 1 the signal can go; 0 for no limit */
  double noise; /* deviation, white */
  double grain; /* deviation, of noise within the band of the signal */
  double rate_error, rate_jitter; /* shares: steady, and from line to line */
  double start_jitter;
} Wear;

typedef enum {
  PAYLOAD_PAGES, /* words, spaces and mosaics, and 1 data packet in 16 */
  PAYLOAD_PARITY, /* any bytes of odd parity */
  PAYLOAD_DATA, /* any bytes after an address of any row */
} Payload;

typedef enum {
  OTHER_BLANK,
  OTHER_SNOW,
  OTHER_PICTURE,
  OTHER_TEST_LINE,
  OTHER_SERVICE, /* captions, VPS, WSS, VITC or CGMS-A */
  N_OTHERS,
} Other;

typedef struct Tape Tape;

/* Fills a row of the tape's layout. */
typedef void TapeRecordFunc (Tape *tape, const StdVbiLine *packet, guint8 *row);

struct Tape {
  StdVbiLayout layout;
  const StdVbiService *service;
  Wear wear;
  Payload payload;
  GRand *rand;
};

/* A tape of pages with no wear. 525 or 625 lines follow from @service. */
Tape tape_new (StdVbiCard card, StdVbiServices service, guint32 seed);
void tape_clear (Tape *tape);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Tape, tape_clear)

/* Wear like that of the worse VHS recordings, and a seeded mix of all kinds. */
extern const Wear tape_vhs;
Wear tape_random_wear (GRand *rand);

StdVbiLine tape_make_packet (Tape *tape);

/* Writes @n samples of white Gaussian noise. */
void tape_make_noise (GRand *rand, double deviation, float *noise, guint n);

/* Each fills a row of the tape's layout. */
void tape_record_signal (Tape *tape, const float *signal, guint8 *row);
void tape_record_packet (Tape *tape, const StdVbiLine *packet, guint8 *row);
void tape_record_other (Tape *tape, Other other, guint8 *row);

/* Reads @n_rows rows as one frame of a live source. Where there is no packet,
 * the id in @lines is 0. Returns how many have one. */
guint tape_read_frame (StdVbiRecovery *recovery, const StdVbiLayout *layout,
    const guint8 *rows, guint n_rows, StdVbiLine *lines);

typedef struct {
  guint sent, found, exact;
} Score;

void score_line (Score *score, const StdVbiLine *sent, const StdVbiLine *read);
void score_add (Score *total, Score score);
double score_percent_exact (Score score);

/* Records and reads @n_frames frames with @n_packets packets in each, and
 * after them @n_others rows of other signals, which must give nothing. */
Score tape_play (Tape *tape, StdVbiRecovery *recovery, guint n_frames,
    guint n_packets, guint n_others);
