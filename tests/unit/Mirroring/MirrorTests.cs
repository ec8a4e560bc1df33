using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Mesh.Formats;
using Mesh.Hosting.Mirroring;
using Mesh.Interference;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests;

/// <summary>Whatever is worked out from the last version must be what a fresh start gives.</summary>
public sealed class MirrorTests
{
    [Fact]
    public void A_version_is_read_as_if_it_were_the_first()
    {
        var (valid, invalid) = (0, 0);
        for (var seed = 0; seed < 300; seed++)
        {
            var reader = new ScenarioReader(new());
            foreach (var scenario in Versions.Of(seed))
            {
                if (Record.Exception(() => Network.From(scenario)) is InvalidInputException fault)
                {
                    var refusal = Assert.Throws<InvalidInputException>(() => reader.Read(scenario));
                    Assert.Equal(fault.Faults, refusal.Faults);
                    invalid++;
                    continue;
                }

                var (fresh, again) = (Network.From(scenario), reader.Read(scenario));
                Assert.True(NetworkComparison.AreSame(fresh, again));
                Assert.Equal(fresh.Warnings, again.Warnings.AsEnumerable());
                Assert.Equal(fresh.LinkPositions, again.LinkPositions);
                valid++;
            }
        }

        Assert.All([valid, invalid], count => Assert.InRange(count, 500, 3100));
    }

    [Fact]
    public void Undisturbed_links_conflict_as_they_did()
    {
        var pairs = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var all = Valid(seed).Select(each => Network.From(each))
                .Select(each => new Surroundings(each, Solved.ReachOf(each)));
            foreach (var (before, now) in all.Zip(all.Skip(1)))
            {
                ConflictGraph old = new(before.Network, before.Reach), graph = new(now.Network, now.Reach);
                (int Now, int Old)[] kept = [.. now.UndisturbedSince(before).Index().Where(link => link.Item)
                    .Select(link => (link.Index, before.Network.LinkPositions[now.Network.Links[link.Index].Id]))];
                foreach (var (one, other) in kept.SelectMany(one => kept.Select(other => (one, other))))
                    Assert.Equal(old.Conflict(one.Old, other.Old), graph.Conflict(one.Now, other.Now));
                pairs += kept.Length * kept.Length;
            }
        }

        Assert.InRange(pairs, 10_000, int.MaxValue);
    }

    [Fact]
    public void A_mirror_gives_the_reach_and_the_verdicts_of_whole_requests()
    {
        var rejected = 0;
        for (var seed = 0; seed < 25; seed++)
        {
            var (mirror, told, checkedLast) = (new NetworkMirror(new()), new Scenario(), new Plan());
            Surroundings? known = null;
            foreach (var scenario in Valid(seed))
            {
                var (network, edit) = (Network.From(scenario), ScenarioEdit.Between(told, told = scenario));
                known = new(network, ReachEdit.Apply(known, network, Ask(new() { Scenario = edit }).Reach.Sets));
                var reach = Solved.ReachOf(network);
                Assert.Equal(Listed(reach.Nodes), Listed(known.Reach.Nodes));
                Assert.Equal(Listed(reach.Links), Listed(known.Reach.Links));

                // The last plan differs in nothing from what the mirror holds, and is often wrong by now.
                foreach (var plan in (Plan[])[checkedLast, Solved.By(new Planner(), scenario, new() { Gap = 0.2 })])
                {
                    var verdict = Ask(new() { Plan = PlanEdit.Between(checkedLast, checkedLast = plan) }).Verdict;
                    var expected = PlanVerifier.Verify(network, reach, plan);
                    expected.Warnings.Add(network.Warnings);
                    Assert.Equal(expected, verdict);
                    rejected += verdict.Valid ? 0 : 1;
                }
            }

            MirrorResponse Ask(MirrorRequest request) => Assert.Single(
                mirror.Answer(MirrorRequest.Parser.ParseFrom(request.ToByteArray()), CancellationToken.None));
        }

        Assert.InRange(rejected, 50, int.MaxValue);

        static int[][] Listed(IndexLists lists) =>
            [.. Enumerable.Range(0, lists.Count).Select(list => lists[list].ToArray())];
    }

    [Fact]
    public void A_failed_link_is_told_by_its_id_and_the_reach_of_its_sender_alone()
    {
        var before = ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 100 });
        var (now, failed, mirror) = (before.Clone(), before.Links[50], new NetworkMirror(new()));
        now.Links.RemoveAt(50);
        mirror.Answer(new() { Scenario = ScenarioEdit.Between(new(), before) }, CancellationToken.None);
        var edit = ScenarioEdit.Between(before, now);

        Assert.Equal([failed.IdOrDefault()], edit.Links.Removed);
        Assert.Equal(0, edit.Changed.Nodes.Count + edit.Changed.Links.Count + edit.Changed.Flows.Count);
        var answer = Assert.Single(mirror.Answer(new() { Scenario = edit }, CancellationToken.None));
        var set = Assert.Single(answer.Reach.Sets);
        Assert.Equal(now.Links.Where(link => link.Source == failed.Source), set.Links.Select(link => now.Links[link]));
    }

    [Fact]
    public void An_edit_carries_every_field()
    {
        var (scenario, plan) = (Filled<Scenario>(), Filled<Plan>());

        Assert.Equal(scenario, ScenarioEdit.Between(new(), scenario).ApplyTo(new()));
        Assert.Equal(plan, PlanEdit.Between(new(), plan).ApplyTo(new()));
        Assert.Equal(plan, PlanEdit.Between(plan, plan).ApplyTo(plan));
    }

    private static IEnumerable<Scenario> Valid(int seed) =>
        Versions.Of(seed).Where(scenario => Record.Exception(() => Network.From(scenario)) is null);

    private static T Filled<T>()
        where T : IMessage, new() => (T)Fill(new T());

    private static IMessage Fill(IMessage message)
    {
        foreach (var field in message.Descriptor.Fields.InDeclarationOrder())
        {
            if (field.IsMap)
                ((IDictionary)field.Accessor.GetValue(message)).Add("a", 1.0);
            else if (field.IsRepeated)
                ((IList)field.Accessor.GetValue(message)).Add(ValueFor(field));
            else
                field.Accessor.SetValue(message, ValueFor(field));
        }

        return message;
    }

    private static object ValueFor(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Message => Fill(field.MessageType.Parser.ParseFrom([])),
        FieldType.Enum => Enum.ToObject(field.EnumType.ClrType, 1),
        FieldType.String => "a",
        FieldType.Bool => true,
        FieldType.Double => 1.0,
        FieldType.Int64 => 1L,
        _ => (object)1,
    };
}
