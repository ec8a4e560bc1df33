using System.Text;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;
using static Mesh.UnitTests.Formats.SampleFiles;

namespace Mesh.UnitTests.Formats;

public sealed class ResavedFileTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Ways = new()
    {
        ["byte-order mark"] = text => Bytes("\uFEFF" + text),
        ["UTF-16"] = text => Bytes("\uFEFF" + text, Encoding.Unicode),
        ["UTF-16, big-endian, no mark"] = text => Bytes(text, Encoding.BigEndianUnicode),
        ["UTF-32"] = text => Bytes("\uFEFF" + text, Encoding.UTF32),
        ["CRLF"] = text => Bytes(text.ReplaceLineEndings("\r\n")),
        ["CR"] = text => Bytes(text.ReplaceLineEndings("\r")),
        ["blank lines"] = text => Bytes("\n" + text.ReplaceLineEndings("\n\n")),
        ["gzip"] = text => Gzip(Bytes(text)),
        ["gzip in two members"] = text => [.. Gzip(Bytes(text[..9])), .. Gzip(Bytes(text[9..]))],
    };

    public static TheoryData<string> WayNames => [.. Ways.Keys];

    [Theory]
    [MemberData(nameof(WayNames))]
    public void Topologies_graphs_and_plans_read_the_same_however_they_are_saved(string way)
    {
        var save = Ways[way];

        Assert.All(ByFormat.Values, text =>
            Assert.Equal(Import(text).Scenario, ScenarioFile.Read(save(text)).Scenario));
        Assert.Equal([1, 7], GraphFile.Read(save("p edge 2 1\nn 1 1\nn 2 7\ne 1 2\n")).Weights);
        Assert.Equal(
            ["Café", "B"],
            SavedLines.Read(new MemoryStream(save("{'nodeUp': 'Café'}\n{'nodeUp': 'B'}\n")))
                .Where(line => line.Length > 0).Select(line => MessageJson.Parse<Change>(line).NodeUp));
        Assert.Equal(["Café"], MessageJson.Parse<Plan>(save("{'warnings':\n['Café']}")).Warnings);
    }

    [Theory]
    [InlineData("scenario", 1)]
    [InlineData("netjson", 1)]
    [InlineData("csv", 2)]
    public void A_legacy_code_page_is_read_with_a_warning_that_names_the_line(string format, int line)
    {
        var result = ScenarioFile.Read(Bytes(ByFormat[format], Encoding.Latin1));

        Assert.Equal(Import(ByFormat[format]).Scenario, result.Scenario);
        Assert.Contains(result.Warnings, warning => warning.Contains($"Windows-1252, since line {line} "));
    }

    [Theory]
    [InlineData("scenario", "'1'", "1")]
    [InlineData("scenario", "INTERFERENCE_MODEL_HOP", "hop")]
    [InlineData("scenario", "capacityMbps", "CapacityMBPS")]
    [InlineData("scenario", "}]", ", /* more */ }, // later\n]")]
    [InlineData("netjson", "'1'", "1")]
    [InlineData("netjson", "{'type'", "// Our mesh\n{'Type'")]
    [InlineData("netjson", "'cost': 2.5", "'COST': '2.5',")]
    public void JSON_may_be_written_by_hand(string format, string clean, string typed) =>
        Assert.Equal(Import(ByFormat[format]).Scenario, Import(ByFormat[format].Replace(clean, typed)).Scenario);

    [Theory]
    [InlineData("Source;Target;Capacity (Mbit/s);Wired\n1;Café;12,5;FALSE\nCafé;1;4,000;no\nCafé;C;;Yes")]
    [InlineData("Links from roof to roof,,,\n,,,\nFROM,TO,CAPACITY,WIRED\n1,Café,'12,5',0\n,,,\nCafé,1,4,0\nCafé,C,,1")]
    [InlineData("sep=|\nwired | from | to | mbps\n | 1 | 'Café' | 12.5\n | Café | 1 | 4\nx | Café | C")]
    [InlineData("from\tto\tcapacity\twired\t\n1\tCafé\t12.5\t\t\nCafé\t1\t4\t\t\n# cables\nCafé\tC\t\ttrue\t")]
    public void A_table_may_be_saved_by_any_spreadsheet(string saved) =>
        Assert.Equal(Import(ByFormat["csv"]).Scenario, Import(saved).Scenario);

    [Theory]
    [InlineData("capacity")]
    [InlineData("capcaityMbps")]
    public void A_misspelt_field_gets_a_suggestion(string typed) => Assert.Contains(
        "did you mean \"capacityMbps\"? (line 2)",
        Assert.Throws<InvalidInputException>(() =>
            Import(ByFormat["scenario"].Replace("capacityMbps", typed))).Message);

    [Theory]
    [InlineData("CAFÉ")]
    [InlineData("Café.")]
    [InlineData("Cafe\u0301")]
    [InlineData("Ｃａｆé")]
    public void Ids_that_look_alike_get_a_warning(string slip) => Assert.Contains(
        $"Kept apart 2 nodes (\"Café\", \"{slip}\"): their ids look alike, but differ.",
        Import($"from,to\n1.11,Café\n{slip},11.1").Warnings);

    [Fact]
    public void A_stray_byte_does_not_spoil_the_UTF8_beside_it()
    {
        byte[] pasted = [.. Bytes("from,to\nCafé,M"), 0xFC, .. Bytes("hle")];

        Assert.Equal("Café>Mühle 50, Mühle>Café 50", LinksOf(ScenarioFile.Read(pasted)));
    }

    [Fact]
    public void A_gzip_file_that_is_cut_anywhere_is_refused()
    {
        var whole = Gzip(Bytes(ByFormat["csv"]));

        Assert.All(Enumerable.Range(2, whole.Length - 2), length => Assert.Contains(
            "cut short",
            Assert.Throws<InvalidInputException>(() => ScenarioFile.Read(whole.AsMemory(0, length))).Message));
    }

    [Fact]
    public void A_gzip_file_may_not_unpack_past_the_limit()
    {
        var megabyte = Gzip(new byte[1 << 20]);
        byte[] packed =
            [.. Enumerable.Repeat(megabyte, (new Limits().MaxMessageBytes >> 20) + 1).SelectMany(one => one)];

        Assert.True(Assert.Throws<InvalidInputException>(() => ScenarioFile.Read(packed)).PastLimit);
    }
}
