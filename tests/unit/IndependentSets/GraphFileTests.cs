using System.Text;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.IndependentSets;

public sealed class GraphFileTests
{
    [Theory]
    [InlineData("c a path\np edge 3 2\nn 1 0.4\nn 2 5e9\nn 3 -2\ne 1 2\ne 2 3\n")]
    [InlineData("\uFEFF\r\np col 3 4\r\ne 1\t2\r\n\r\nv 3 -2\r\n e 2 3 \r\nn 1 .4\r\nn 2 5000000000")]
    [InlineData("% a path\n3 2 10\n0.4 2\n% the middle\n5000000000 3 1\n-2 2\n\n")]
    [InlineData("3 2 111 1\n9 0.4 2 7\n9 5e9 1 7 3 8\n9 -2 2 8")]
    public void Every_spelling_of_a_path_reads_the_same(string text) =>
        Assert.Equal(new Graph { Weights = { 0.4, 5e9, -2 }, Edges = { 1, 2, 2, 3 } }, Read(text));

    [Theory]
    [InlineData("p edge 4 1\ne 1 3")]
    [InlineData("4 1\n3\n\n1\n\n")]
    [InlineData("4 1\n3\n\n1\n")]
    public void Vertices_weigh_one_unless_told_and_may_stand_alone(string text) =>
        Assert.Equal(new Graph { Weights = { 1, 1, 1, 1 }, Edges = { 1, 3 } }, Read(text));

    [Theory]
    [InlineData("", "line 1: there is no graph")]
    [InlineData("{}", "line 1: expected a DIMACS graph")]
    [InlineData("c\ne 1 2", "line 2: expected \"p edge")]
    [InlineData("p edge 2000000000 0", "line 1: expected a number of vertices")]
    [InlineData("p edge 2 1\ne 0 1", "line 2: expected a vertex from 1 to 2, not \"0\"")]
    [InlineData("p edge 2 1\ne 1 2 3", "line 2: expected the end of the line")]
    [InlineData("p edge 2 0\nn 1 NaN", "line 2: expected a finite weight")]
    [InlineData("p edge 2 0\nn 1 2\nn 1 3", "line 3: vertex 1 already has")]
    [InlineData("c\np edge 3 3\ne 1 2", "line 2: promises 3 edges, but the file has 1")]
    [InlineData("3 1\n2\n\n2\n", "line 2: vertex 1 lists 2, which does not")]
    [InlineData("3 1 10\n1 2\n1 1", "line 3: the file ends after 2 of its 3")]
    [InlineData("1 0\n\n1", "line 3: the header promises only")]
    [InlineData("2 2\n2\n1", "line 1: promises 2 edges")]
    [InlineData("1 0 10 2\n1 1", "line 1: a vertex may have only one weight")]
    public void A_fault_names_its_line(string text, string message) => Assert.StartsWith(
        message, Assert.Throws<InvalidInputException>(() => Read(text)).Message, StringComparison.Ordinal);

    private static Graph Read(string text) => GraphFile.Read(Encoding.UTF8.GetBytes(text));
}
