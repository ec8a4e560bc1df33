using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Conflicts;

public sealed class ReachCacheTests
{
    [Fact]
    public void Reach_found_without_flows_serves_the_same_topology_with_flows()
    {
        var cache = new ReachCache(new(), new());

        var listed = Find(cache, Sketch.Of("ab bc", "ac").With(scenario => scenario.Flows.Clear()));

        Assert.Same(listed, Find(cache, Sketch.Of("ab bc", "ac")));
    }

    [Fact]
    public void Any_other_change_finds_reach_anew()
    {
        var cache = new ReachCache(new(), new());
        Action<Scenario>[] changes =
        [
            _ => { },
            scenario => scenario.Nodes[0].Position = new() { X = 12_345 },
            scenario => scenario.Links[0].Wired = true,
            scenario => scenario.Radio = new() { CapacityMbps = 12_345 },
            scenario => scenario.Interference = new() { TwoWay = true },
            scenario => scenario.Channels = 2,
        ];

        Assert.Distinct(changes.Select(change => Find(cache, Sketch.Of("ab bc", "ac").With(change))));
    }

    [Fact]
    public void A_full_cache_forgets_what_was_unused_the_longest()
    {
        var measure = new ReachCache(new(), new());
        Find(measure, Sketch.Of("ab", "ab"));
        var cache = new ReachCache(new() { MaxBytes = 2 * measure.Bytes }, new());
        var (kept, forgotten) = (Find(cache, Sketch.Of("ab", "ab")), Find(cache, Sketch.Of("cd", "cd")));

        Find(cache, Sketch.Of("ab", "ab"));
        Find(cache, Sketch.Of("ef", "ef"));

        Assert.Same(kept, Find(cache, Sketch.Of("ab", "ab")));
        Assert.NotSame(forgotten, Find(cache, Sketch.Of("cd", "cd")));
        Assert.Equal(2 * measure.Bytes, cache.Bytes);
    }

    [Fact]
    public void Reach_larger_than_the_cache_is_found_but_not_kept()
    {
        var cache = new ReachCache(new() { MaxBytes = 10 }, new());

        Assert.NotEmpty(Find(cache, Sketch.Of("ab", "ab")).Found.Sets);
        Assert.Equal(0, cache.Bytes);
    }

    private static KnownReach Find(ReachCache cache, Scenario scenario) =>
        cache.Of(scenario, () => Network.From(scenario), TestContext.Current.CancellationToken);
}
