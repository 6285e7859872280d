package io.turnstream.connectors.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.turnstream.connectors.archive.audio.Layout;
import io.turnstream.connectors.archive.discovery.Recordings;
import io.turnstream.connectors.archive.transcript.TimedWord;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.Party;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TranscriptsTest {
  private static final List<TimedWord> SAID =
      List.of(
          new TimedWord(Party.CALLER, 100, 300, "olá"),
          new TimedWord(Party.CALLER, 300, 500, "you"),
          new TimedWord(Party.AGENT, 800, 1_250, "yes"));

  private static final String CTM = "c A 0.1 0.2 olá 0.9\nc A 0.3 0.2 you\nc B 0.8 0.45 yes\n";

  @TempDir Path folder;

  static Stream<String> oneCallInEachFormat() {
    return Stream.of(
        CTM,
        ";; a comment\nc 1 0.1 0.2 olá\nc 1 0.3 0.2 you\n\nc 2 0.8 0.45 yes",
        "c\t0\t0.1\t0.2\tolá\nc 0 0.3 0.2 you\nc\t1\t0.8\t0.45\tyes\n",
        "Words of March\nfile;channel;start;duration;word\nc;a;0,1;0,2;olá\nc;a;0,3;0,2;you\n;;;;\nc;b;0,8;0,45;yes\n",
        "\"c\",\"caller\",\"0.1\",\"0.2\",\"olá\"\nc,Caller,0.3,0.2,you\nc,AGENT,0.8,0.45,yes\n",
        """
        SPKR-INFO c 1 <NA> <NA> <NA> unknown agent <NA>
        SPEAKER c 1 0.1 0.4 <NA> <NA> customer <NA> <NA>
        LEXEME c 1 0.1 0.2 olá lex customer <NA>
        lexeme c 1 0.3 0.2 you lex customer <NA>
        LEXEME c 1 0.8 0.45 yes lex agent <NA>
        """,
        """
        WEBVTT - a title

        NOTE made by hand

        first
        00:00.100 --> 00:00.500 align:start
        <v.loud Caller><b>olá</b>
        you

        00:00:00.800 --> 00:00:01.250
        <v Maria>[sighs] yes</v>
        """,
        """
        1
        00:00:00,100 --> 00:00:00,500
        <i>CUSTOMER:</i> olá you
        2
        00:00:00,800 --> 00:00:01,250
        [Agent] yes
        """,
        """
        {"results": {"items": [{"start_time": "0.1", "end_time": "0.3", "alternatives": [{"content": "olá"}]}],
         "channel_labels": {"channels": [
          {"channel_label": "ch_0", "items": [
           {"type": "pronunciation", "start_time": "0.1", "end_time": "0.3", "alternatives": [{"content": "olá"}]},
           {"type": "pronunciation", "start_time": "0.3", "end_time": "0.5", "alternatives": [{"content": "you"}]}]},
          {"channel_label": "ch_1", "items": [
           {"type": "pronunciation", "start_time": "0.8", "end_time": "1.25", "alternatives": [{"content": "yes"}]}]}]}}}
        """,
        """
        {"results": {"channels": [
          {"alternatives": [{"words": [{"word": "ola", "punctuated_word": "olá", "start": 0.1, "end": 0.3},
                                       {"word": "you", "start": 0.3, "end": 0.5}]}]},
          {"alternatives": [{"words": [{"word": "yes", "start": 0.8, "end": 1.25}]}]}]}}
        """,
        """
        {"type": "SpeechStarted", "channel": [0, 2], "timestamp": 0.1}
        {"channel_index": [0, 2], "is_final": false, "channel": {"alternatives": [{"words": [{"word": "oh", "start": 0.1, "end": 0.2}]}]}}
        {"channel_index": [0, 2], "is_final": true, "channel": {"alternatives": [{"words": [{"word": "olá you", "start": 0.1, "end": 0.5}]}]}}
        {"channel_index": [1, 2], "is_final": true, "channel": {"alternatives": [{"words": [{"word": "yes", "start": 0.8, "end": 1.25}]}]}}
        """,
        """
        {"text": " olá you yes", "segments": [
          {"start": 0, "end": 0.6, "avg_logprob": NaN, "speaker": "caller", "text": " olá you",
           "words": [{"word": " olá", "start": 0.1, "end": 0.3}, {"word": " you", "start": 0.3, "end": 0.5}]},
          {"start": 0.8, "end": 1.25, "speaker": "agent", "text": " yes"}]}
        """,
        """
        c A * * <ALT_BEGIN>
        c A 0.1 0.2 olá
        c A * * <ALT>
        c A 0.1 0.2 hola
        c A * * <ALT_END>
        c A 0.3 0.2 you
        c B 0.8 0.45 yes
        """,
        """
        ;; LABEL "O" "Overall" "Overall"
        c 1 inter_segment_gap 0.00 0.10 <o,f0,>
        c 1 c_pat 0.10 0.50 <o,f0,male> { olá / hola } {NOISE} (you) { @ / uh }
        c 1 c_pat 0.50 0.60
        c 2 c_sam 0.80 1.25 yes [laughter]
        c 2 c_sam 1.25 9.00 <o,f0,> ignore_time_segment_in_scoring
        """,
        "c,A,pat,0.1,0.5,\"<O,M>\",olá you\nc,B,sam,0.8,1.25,\"<O,F>\",yes\n",
        "0:0:0.100 --> 0:0:0.500\nCustomer\nolá you\n0:0:0.800 --> 0:0:1.250\nSam Poe\nyes",
        "[00:00:00.100 --> 00:00:00.500]  caller: olá you\n[00:00:00.800 --> 00:00:01.250]  agent: yes",
        """
        {"id": "x", "status": "completed", "audio_duration": 2, "utterances": null, "words": [
          {"text": "olá", "start": 100, "end": 300, "confidence": 1, "speaker": "1", "channel": "1"},
          {"text": "you", "start": 300, "end": 500, "confidence": 1, "speaker": "1", "channel": "1"},
          {"text": "yes", "start": "800", "end": "1250", "confidence": 1, "speaker": "2", "channel": "2"}]}
        """,
        """
        {"done": true, "response": {"results": [
          {"channelTag": 1, "alternatives": [{"words": [{"word": "olá", "startTime": "0.100s", "endTime": "0.300s"},
            {"word": "you", "startTime": {"nanos": 300000000}, "endTime": {"nanos": 500000000}}]}]},
          {"channelTag": 1, "alternatives": [{}]},
          {"channelTag": 2, "alternatives": [{"words": [
            {"word": "yes", "startTime": "0.800s", "endTime": {"seconds": "1", "nanos": 250000000}}]}]}]}}
        """,
        """
        {"results": {"gs://calls/c.wav": {"transcript": {"results": [
          {"channelTag": 1, "alternatives": [{"words": [{"word": "olá", "startOffset": "0.100s", "endOffset": "0.300s"},
                                                        {"word": "you", "endOffset": "0.500s"}]}]},
          {"channelTag": 2, "alternatives": [{"words": [{"word": "yes", "startOffset": "0.8s", "endOffset": "1.25s"}]}]}]}}}}
        """,
        """
        {"JobStatus": "COMPLETED", "Transcript": [
          {"ParticipantRole": "CUSTOMER", "BeginOffsetMillis": 100, "EndOffsetMillis": 500, "Content": "olá you", "Items": [
            {"Type": "pronunciation", "Content": "olá", "BeginOffsetMillis": 100, "EndOffsetMillis": 300},
            {"Type": "pronunciation", "Content": "you", "BeginOffsetMillis": 300, "EndOffsetMillis": 500}]},
          {"ParticipantId": "AGENT", "BeginOffsetMillis": 800, "EndOffsetMillis": 1250, "Content": "yes"}]}
        """,
        """
        {"transcripts": [
          {"channel_index": 0, "language_code": "por", "words": [{"text": "olá", "type": "word", "start": 0.1, "end": 0.3},
            {"text": " ", "type": "spacing", "start": 0.3, "end": 0.3}, {"text": "you", "type": "word", "start": 0.3, "end": 0.5}]},
          {"channel_index": 1, "language_code": "eng", "words": [{"text": "(sighs)", "type": "audio_event", "start": 0.5, "end": 0.8},
            {"text": "yes", "type": "word", "start": 0.8, "end": 1.25}]}]}
        """,
        """
        {"durationInTicks": 20000000, "recognizedPhrases": [
          {"recognitionStatus": "Success", "channel": 0, "offsetInTicks": 0.0, "durationInTicks": 6000000.0,
           "nBest": [{"display": "olá you", "displayWords": [{"displayText": "olá", "offset": "PT0.1S", "duration": "PT0.2S"},
             {"displayText": "you", "offsetInTicks": 3000000.0, "durationInTicks": 2000000.0}]}]},
          {"recognitionStatus": "Success", "channel": 1, "offsetInTicks": 8000000.0, "durationInTicks": 4500000.0,
           "nBest": [{"lexical": "yeah", "display": "yes"}]}]}
        """,
        """
        {"durationMilliseconds": 2000, "combinedPhrases": [], "phrases": [
          {"channel": 0, "offsetMilliseconds": 100, "durationMilliseconds": 400, "text": "olá you"},
          {"channel": 1, "offsetMilliseconds": 700, "durationMilliseconds": 600, "text": "yes",
           "words": [{"text": "yes", "offsetMilliseconds": 800, "durationMilliseconds": 450}]}]}
        """,
        """
        {"AudioFileResults": [
          {"AudioFileName": "Channel.0.wav", "SegmentResults": [{"Offset": 1000000, "Duration": 4000000, "NBest": [{"Display": "olá you"}]}]},
          {"AudioFileName": "Channel.1.wav", "SegmentResults": [{"Offset": 8000000, "Duration": 4500000, "NBest": [{"Display": "yes"}]}]}]}
        """,
        """
        {"entries": [
          {"speakerDisplayName": "Customer", "startOffset": "00:00:00.1000000", "endOffset": "00:00:00.5000000", "text": "olá you"},
          {"speakerDisplayName": "Sam Poe", "startOffset": "00:00:00.8000000", "endOffset": "00:00:01.2500000", "text": "yes"}]}
        """);
  }

  @ParameterizedTest
  @MethodSource("oneCallInEachFormat")
  void everyFormatGivesTheSameWordsHoweverItIsSavedOrNamed(String text) throws IOException {
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
      out.write(text.getBytes(UTF_8));
    }
    for (byte[] saved :
        List.of(
            text.getBytes(UTF_8),
            text.replace("\n", " \t\n").getBytes(UTF_8),
            Normalizer.normalize(text, Normalizer.Form.NFD).getBytes(UTF_8),
            ("\uFEFF" + text.replace("\n", "\r\n")).getBytes(UTF_8),
            text.replace('\n', '\r').getBytes(UTF_16LE),
            ("\uFEFF" + text).getBytes(UTF_16BE),
            ("\uFEFF" + text).getBytes(Charset.forName("UTF-32LE")),
            zipped.toByteArray())) {
      Files.write(folder.resolve("call.txt"), saved);
      assertThat(Sounds.only(Layout.USUAL, folder).words().read()).isEqualTo(SAID);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          a.ctm  | c A 0.1 0.2 hi~c A soon 0.2 there       | line 2: start 'soon' is not seconds
          a.ctm  | c A 0.1 -0.2 hi                         | line 1: duration '-0.2'
          a.ctm  | c A 0.1 x hi~c A 1.0 0.2 there          | line 1: duration 'x'
          a.ctm  | c A 0.1 0.2 hi~c A 0.5                  | line 2: expected 'call channel
          a.ctm  | c A 0.1 0.2 hi~C A 0.5 0.1 there        | line 2: the call 'C' is 'c' above
          a.ctm  | just some prose                         | line 1: expected 'call channel
          a.ctm  | ;; nothing                              | no words, and no recording
          a.ctm  | c X 0.1 0.2 hi~c Y 0.5 0.1 there        | speakers 'X', 'Y' is the caller
          a.rttm | SPEAKER c 1 0.1 0.2 <NA>                | line 1: expected 'SPEAKER
          a.srt  | 1~00:00:02,000 --> 00:00:01,000~hi      | line 2: the cue ends before
          a.vtt  | WEBVTT~~00:01.000 -> 00:02.000~hi       | line 3: expected times
          a.srt  | just some prose                         | no line of times
          a.sbv  | 0:00:00.378,0:00:11.378~hi              | export it as WebVTT
          a.json | {"segments": [{"start": 1,~             | not JSON
          a.json | {"segments": [{"end": 1, "text": "a"}]} | word 1: start '' is not seconds
          a.json | {"text": "no times"}                    | not the JSON of Amazon
          """)
  void aFaultIsNamed(String name, String text, String message) throws IOException {
    Path file = Files.writeString(folder.resolve(name), text.replace('~', '\n'));
    assertThat(faultIn(file)).startsWith(file + ": ").contains(message);
  }

  @Test
  void aCodePageIsNotGuessed() throws IOException {
    Path file = Files.write(folder.resolve("a.ctm"), ("c A 0 0.1 hi\n" + CTM).getBytes(ISO_8859_1));
    assertThat(faultIn(file)).contains("line 2: not UTF-8");
  }

  @Test
  void aCtmGivesEachOfItsCalls() throws IOException {
    Path file = Files.writeString(folder.resolve("all.ctm"), CTM + "d B 1 1 bye\n");
    List<Recording> calls = Recordings.find(List.of(file), Assertions::fail);
    assertThat(calls).extracting(Recording::callId).containsExactly("c", "d");
    assertThat(calls.get(0).words().read()).isEqualTo(SAID);
    assertThat(calls.get(1).words().read())
        .containsExactly(new TimedWord(Party.AGENT, 1_000, 2_000, "bye"));
  }

  @Test
  void channelsFollowTheCallersChannel() throws IOException {
    Path file = Files.writeString(folder.resolve("a.ctm"), CTM);
    assertThat(Sounds.only(new Layout(1, null, List.of(), null), file).words().read())
        .extracting(TimedWord::party)
        .containsExactly(Party.AGENT, Party.AGENT, Party.CALLER);
  }

  @Test
  void diarizedSpeakersNeedTheCallerNamed() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("a.json"),
            """
            {"results": {"speaker_labels": {"segments": [
               {"speaker_label": "spk_0", "items": [{"start_time": "0.1"}]},
               {"speaker_label": "spk_1", "items": [{"start_time": "0.8"}]}]},
             "items": [{"start_time": "0.1", "end_time": "0.3", "alternatives": [{"content": "Hello"}]},
                       {"type": "punctuation", "alternatives": [{"content": "?"}]},
                       {"start_time": "0.8", "end_time": "1", "alternatives": [{"content": "Hi"}]}]}}
            """);
    assertThat(faultIn(file)).contains("'spk_0', 'spk_1'", "--caller-speaker");
    assertThat(Sounds.only(new Layout(0, "SPK_1", List.of(), null), file).words().read())
        .extracting(TimedWord::party, TimedWord::text)
        .containsExactly(tuple(Party.AGENT, "Hello?"), tuple(Party.CALLER, "Hi"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"transcription\": [{\"offsets\": {\"from\": 100, \"to\": 500}, \"text\": \" olá you\"},"
            + " {\"offsets\": {\"from\": 500, \"to\": 800}, \"text\": \" [BLANK_AUDIO]\"},"
            + " {\"offsets\": {\"from\": 800, \"to\": 1250}, \"text\": \" yes\"}]}",
        "00:00.100 --> 00:00.500\nSpeaker 2: olá you\n\n00:00.800 --> 00:01.250\nSpeaker 1: yes"
      })
  void wordsOfNoKnownPartyGoToTheLouderTrack(String transcript) throws IOException {
    short[] caller = Sounds.CALLER.clone();
    short[] agent = Sounds.AGENT.clone();
    Arrays.fill(caller, 5_000, caller.length, (short) 0);
    Arrays.fill(agent, 0, 5_000, (short) 0);
    Files.write(folder.resolve("a.wav"), Sounds.wav(caller, agent));
    Files.writeString(folder.resolve("a.wav.txt"), transcript);
    assertThat(Sounds.only(Layout.USUAL, folder).words().read()).isEqualTo(SAID);
  }

  @Test
  void markupThatIsNotTheFormatsOwnStaysInTheWords() throws IOException {
    Path file =
        Files.writeString(folder.resolve("a.vtt"), "00:01.0 --> 00:02.0\nNote: <script> &lt;b&gt;");
    assertThat(Sounds.only(Layout.USUAL, file).words().read())
        .extracting(TimedWord::text)
        .containsExactly("Note:", "<script>", "<b>");
  }

  @Test
  void wordsArriveLateButSpeechWithoutAudioDoesNot() throws IOException {
    Files.writeString(folder.resolve("a.ctm"), CTM);
    List<CallInput> records = Sounds.play(Sounds.only(Layout.USUAL, folder)).records();
    assertThat(records.stream().filter(r -> r.getTranscript() != null).map(CallInput::getAtMs))
        .containsExactly(600L, 800L, 1_550L);
    assertThat(records.stream().filter(r -> r.getVoice() != null).map(CallInput::getAtMs))
        .containsExactly(100L, 500L, 800L, 1_250L);
    assertThat(records.get(records.size() - 1).getAtMs()).isEqualTo(6_250);
  }

  @Test
  void rttmWithoutWordsIsSpeechAlone() throws IOException {
    Files.writeString(folder.resolve("a.rttm"), "SPEAKER a 1 1.0 2.0 <NA> <NA> caller <NA>\n");
    Recording call = Sounds.only(Layout.USUAL, folder);
    List<CallInput> records = Sounds.play(call).records();
    assertThat(call.hasTranscript()).isFalse();
    assertThat(records).allMatch(record -> record.getTranscript() == null);
    assertThat(records.stream().filter(r -> r.getVoice() != null).map(CallInput::getAtMs))
        .containsExactly(1_000L, 3_000L);
  }

  private static String faultIn(Path file) {
    List<String> problems = new ArrayList<>();
    try {
      for (Recording call : Recordings.find(List.of(file), problems::add)) {
        call.words().read();
      }
    } catch (IOException e) {
      problems.add(e.getMessage());
    }
    return String.join("\n", problems);
  }

  @Test
  void aWordThatLostItsStartIsPlacedAtItsEnd() throws IOException {
    Files.writeString(folder.resolve("a.ctm"), "c A 0.0 167.5 lost\nc A 1.0 0.2 kept\n");
    assertThat(Sounds.only(Layout.USUAL, folder).words().read())
        .containsExactlyInAnyOrder(
            new TimedWord(Party.CALLER, 167_250, 167_500, "lost"),
            new TimedWord(Party.CALLER, 1_000, 1_200, "kept"));
  }
}
