def test_another_table_on_standard_input_does_not_replace_the_first(cli, tmp_path):
    def ingest(factor):
        text = "x,y\n" + "".join(f"{x},{factor * x}\n" for x in range(1, 9))
        return cli("ingest", "-", "--no-discover", "--db", tmp_path / "a.db", stdin=text)

    assert ingest(3).code == 0
    assert "belongs to a different table" in ingest(101).err
