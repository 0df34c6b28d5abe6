from tests.cli.conftest import TRIP


def test_only_a_reliably_better_rule_is_promoted_and_one_command_rolls_back(cli):
    promote = "live --if-better --scenarios test.csv"
    cli(f"train monthly {TRIP} --depth 0")
    assert "now points to monthly@1" in cli(f"alias monthly {promote}")  # the first has no rival
    cli(f"train monthly {TRIP} --depth 2")
    text = " ".join(cli("compare monthly@live monthly --scenarios test.csv --unit s").split())
    for words in ("s better, with a 90% interval", "It is reliably better", "- New question: Is"):
        assert words in text
    stale = cli.error(f"alias monthly {promote} --if-version 7")
    assert "points to version 1, and was expected to point to version 7" in stale
    promoted = cli.json(f"alias monthly {promote}")
    assert (promoted["comparison"]["reliablyBetter"], promoted["alias"]["version"]) == (True, 2)
    assert cli.run(f"alias monthly {promote}").code == 0  # a repeated job

    refused = cli.run(f"alias monthly@1 {promote}")
    assert (refused.code, refused.out.splitlines()[-1]) == (3, "monthly@live stays at monthly@2.")
    assert "reliably worse" in " ".join(refused.out.split())

    assert "now points to monthly@1" in cli("alias monthly live --rollback")
    moves = [
        line.split("anonymous")[1].strip()
        for line in cli("alias monthly live --history").splitlines()[1:]
    ]
    assert moves == ["set to version 1", "set to version 2", "rolled back to version 1"]


def test_training_data_and_another_trip_draw_warnings(cli):
    assert "so they flatter it" in cli.run("compare commute commute --scenarios train.csv").err
    cli(f"train moved {TRIP} --depth 0")
    cli("alias moved live")
    cli("train moved --scenarios train.csv --edges edges.csv --from harbour --to depot --depth 0")
    assert "now gives a route from harbour to depot" in cli.run("alias moved live").err


def test_flags_that_do_not_go_together(cli):
    assert "needs --if-better" in cli.error("alias commute live --scenarios test.csv")
    assert "exactly one of --scenarios" in cli.error("alias commute live --if-better")
    assert "only one of" in cli.error("alias commute live --rollback --delete")
