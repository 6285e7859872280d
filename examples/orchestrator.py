"""A bot's side of the conversation, driven by Turnstream's topics. It prints what it would do.

Usage: python examples/orchestrator.py [BOOTSTRAP_SERVERS [TOPIC_PREFIX]]
Install the package first: pip install './clients/python[kafka]'
"""

import re
import sys
from contextlib import suppress

from turnstream import Amend, Discard, Prepare, Reply, Resume, Retract, Rules, Stop
from turnstream.kafka import Reader


def prepare(call: str, text: str, keys: str) -> str:
    """Start your language model here, off this thread: other calls are waiting."""
    heard = f"{text} {keys}".strip()
    act(call, "prepare", heard)
    return f"You said: {heard}" if heard else "I heard you."


def act(call: str, action: str, detail: str) -> None:
    """Drive your text-to-speech here."""
    print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", f"{call} {action}: {detail}"), flush=True)


def main(servers: str = "127.0.0.1:9092", prefix: str = "turnstream.") -> None:
    rules, drafts = Rules(), dict[str, str]()
    with Reader(servers, group=prefix + "example-python", prefix=prefix) as events:  # Add registry= if you have one.
        for event in events:
            call = event.call_id
            if event.type == "CALLER_IDLE":
                act(call, "prompt", "Are you still there?")
            for action in rules.actions(event):
                match action:
                    case Prepare(text=text, keys=keys):
                        drafts[call] = prepare(call, text, keys)
                    case Discard():
                        del drafts[call]
                    case Reply(text=text, keys=keys, prepared=prepared):
                        act(call, "speak", drafts.pop(call) if prepared else prepare(call, text, keys))
                    case Retract():
                        act(call, "retract", "the caller has gone on")
                    case Amend(text=text):
                        act(call, "amend", text)
                    case Stop():
                        act(call, "stop", "the caller has cut in")
                    case Resume():
                        act(call, "resume", "that was only a noise")


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
