import codecs
import encodings.aliases
import importlib.metadata

from support import CHECKOUT


def test_the_wheel_has_the_licences_and_a_readme_that_runs(tmp_path, monkeypatch):
    distribution = importlib.metadata.distribution("lzpdt")
    for name in ("LICENSE-APACHE", "LICENSE-MIT"):
        assert distribution.read_text(f"licenses/{name}") == (CHECKOUT / name).read_text()
    monkeypatch.chdir(tmp_path)
    exec(distribution.read_text("METADATA").split("```python")[1].split("```")[0], {})


def test_the_command_knows_python_s_names_for_the_encodings_of_the_web(command):
    parts = [f"iso8859_{part}" for part in (*range(2, 12), *range(13, 17))]
    pages = [f"cp{number}" for number in (866, 874, 932, 949, 950, *range(1250, 1259))]
    others = """ascii big5 big5hkscs euc_jp euc_kr gb18030 gb2312 gbk iso2022_jp koi8_r koi8_u
        latin_1 mac_cyrillic mac_roman shift_jis tis_620 utf_8 utf_8_sig utf_16_be utf_16_le"""
    for codec in parts + pages + others.split():
        aliases = [name for name, target in encodings.aliases.aliases.items() if target == codec]
        # The two standards differ in rare letters, so the key has only common ones.
        key = "key" + "日가éłжαאعกĝāğ".encode(codec, "ignore").decode(codec)[:1]
        for name in [codec, codecs.lookup(codec).name, *aliases]:
            listed = command("dict", "uniq", "--encoding", name, stdin=key.encode(codec))
            assert listed.decode() == key + "\n", name
