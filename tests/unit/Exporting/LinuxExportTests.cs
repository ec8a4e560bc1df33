using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Exporting;

/// <summary>Plans are written by hand. Node "a" has 10.0.1.1/24, "b" 10.0.2.1/24, and so on.</summary>
public class LinuxExportTests
{
    private const string Outside = "192.0.2.7";

    /// <summary>2 Mbit/s of payload in datagrams of 1,448 bytes, with 8 + 20 + 14 bytes of headers on each.</summary>
    private const double TwoMbpsOnTheWire = 2e6 * (1448 + 8 + 20 + 14) / 1448;

    [Fact]
    public void A_new_channel_and_a_shared_limit_get_warnings_and_one_device_can_serve_all_links()
    {
        var (scenario, plan) = (Routed("ab", ["ab"]), PlanOf(["ab"]));
        (scenario.Channels, scenario.Links[0].Device) = (2, "");
        scenario.Flows.Add(new Flow(scenario.Flows[0]) { Id = "twin" });
        plan.Flows.Add(new FlowPlan(plan.Flows[0]) { Id = "twin" });
        plan.Links.Clear();
        plan.Links.Add(new LinkPlan { Id = "a>b", Channel = 2 });
        var export = LinuxExport.Write(scenario, plan, new() { RadioDevice = "mesh7" });
        Assert.Contains("channel 2 mesh7", export.Scripts[0].Text);
        Assert.Contains(export.Warnings, warning => warning.Contains("changes the channel of"));
        Assert.Contains(export.Warnings, warning => warning.Contains("share a limit"));
    }

    [Fact]
    public void Packets_follow_random_paths_and_no_other_packet_loops()
    {
        const string Nodes = "abcdef";
        var links = string.Join(' ', from one in Nodes from other in Nodes where one != other select $"{one}{other}");
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            string[] paths = [.. Enumerable.Range(0, 10)
                .Select(_ => string.Concat(Nodes.OrderBy(_ => random.Next()).Take(random.Next(2, 7))))
                .DistinctBy(path => (path[0], path[^1]))];
            var scenario = Routed(links, paths);
            scenario.Nodes[0].Gateway = seed % 2 == 0;
            var routers = Routers(scenario, PlanOf(paths));

            Assert.All(paths, path => Assert.Equal(path, Walk(path[0], Host(path[0]), path[^1])));
            foreach (var (start, from, to) in from s in Nodes from f in Nodes from t in Nodes select (s, f, t))
            {
                var walk = Walk(start, Host(from), to);
                Assert.True(walk.Length == 1 || walk[^1] == to, $"seed {seed}: {walk} on the way to {to}");
            }

            string Walk(char start, string from, char to)
            {
                var walk = $"{start}";
                while (walk.Length < 20 && routers[walk[^1]].Route(from, Host(to)) is { } hop)
                    walk += Nodes.Single(node => hop == $"10.0.{node - 'a' + 1}.1 wlan0");
                return walk;
            }
        }
    }

    [Fact]
    public void A_flow_is_limited_where_it_enters_and_other_traffic_is_not()
    {
        var routers = Routers(Routed("ab bc", "abc"), PlanOf("abc"));

        Assert.Equal(TwoMbpsOnTheWire, routers['a'].Limit("wlan0", Host('a'), Host('c'))!.Value, 1.0);
        Assert.Null(routers['a'].Limit("wlan0", Host('a'), Host('b')));
        Assert.Null(routers['a'].Limit("wlan0", Outside, Host('c')));
        Assert.Null(routers['a'].Route(Host('a'), Host('b')));
        Assert.Empty(routers['b'].Entries("qdisc"));
    }

    [Fact]
    public void A_download_may_come_from_outside_but_not_from_another_node()
    {
        var gateway = Routers(Routed("ab bc", "abc").With(mesh => mesh.Nodes[0].Gateway = true), PlanOf("abc"))['a'];

        Assert.NotNull(gateway.Limit("wlan0", Outside, Host('c')));
        Assert.Null(gateway.Limit("wlan0", Host('b'), Host('c')));
    }

    [Fact]
    public void An_upload_takes_what_its_source_sends_out_of_the_mesh_and_nothing_else()
    {
        var routers = Routers(Routed("ab bc ad", "abc").With(mesh => mesh.Nodes[2].Gateway = true), PlanOf("abc"));

        Assert.Equal("10.0.3.1 wlan0", routers['b'].Route(Host('a'), Outside));
        Assert.Null(routers['b'].Route(Host('b'), Outside));
        Assert.Null(routers['a'].Route(Host('a'), Host('d')));
        Assert.NotNull(routers['a'].Limit("wlan0", Host('a'), Outside));
        Assert.All(
            [Host('d'), "224.0.0.111", "255.255.255.255"],
            to => Assert.Null(routers['a'].Limit("wlan0", Host('a'), to)));
    }

    [Fact]
    public void A_flow_with_no_rate_still_gets_enough_for_a_login()
    {
        var plan = PlanOf("ab");
        plan.Flows[0].RateMbps = 0;

        var result = LinuxExport.Write(Routed("ab", "ab"), plan);

        Assert.Equal(16_000, new PaperRouter(result.Scripts[0]).Limit("wlan0", Host('a'), Host('b')));
        Assert.Contains(result.Warnings, warning => warning.Contains("(\"ab\") almost nothing"));
    }

    [Theory]
    [InlineData("", "10.0.2.1", "fd00:2::1")]
    [InlineData("fe80::b", "10.0.2.1", "fe80::b")]
    [InlineData("172.16.0.2", "172.16.0.2", "fd00:2::1")]
    public void The_next_hop_is_the_links_or_else_the_targets_first_address(string given, string v4, string v6)
    {
        var scenario = Routed("ab", "ab");
        scenario.Nodes[0].Addresses.Add("fd00:1::1/64");
        scenario.Nodes[1].Addresses.Add(["fd00:2::1/64", "10.7.0.1/16"]);
        scenario.Links[0].NextHop = given;

        var router = Routers(scenario, PlanOf("ab"))['a'];

        Assert.Equal($"{v4} wlan0", router.Route(Host('a'), "10.7.200.3"));
        Assert.Equal($"{v6} wlan0", router.Route("fd00:1::5", "fd00:2::5"));
        Assert.NotNull(router.Limit("wlan0", "fd00:1::5", "fd00:2::5"));
    }

    [Fact]
    public void Routers_in_one_subnet_do_not_draw_each_others_traffic()
    {
        var scenario = Routed("ab ac", "ab");
        foreach (var (index, node) in scenario.Nodes.Index())
            node.Addresses[0] = $"10.0.0.{index + 1}/16";

        var router = Routers(scenario, PlanOf("ab"))['a'];

        Assert.Equal("10.0.0.2 wlan0", router.Route("10.0.0.1", "10.0.0.2"));
        Assert.Null(router.Route("10.0.0.1", "10.0.0.3"));
    }

    [Theory]
    [InlineData("no device", "links[].device", "\"b>c\"")]
    [InlineData("no address at the end", "nodes[].addresses", "\"c\"")]
    [InlineData("no address on the way", "links[].nextHop", "\"a>b\"")]
    [InlineData("bad device", "links[1].device", "\"b>c\"")]
    [InlineData("bad address", "nodes[2].addresses", "\"c\"")]
    [InlineData("bad next hop", "links[0].nextHop", "\"a>b\"")]
    public void What_is_missing_or_malformed_is_named(string change, string field, string id)
    {
        var scenario = Routed("ab bc", "abc").With(change switch
        {
            "no device" => mesh => mesh.Links[1].Device = "",
            "no address at the end" => mesh => mesh.Nodes[2].Addresses.Clear(),
            "no address on the way" => mesh => mesh.Nodes[1].Addresses.Clear(),
            "bad device" => mesh => mesh.Links[1].Device = "wlan0\nEND",
            "bad address" => mesh => mesh.Nodes[2].Addresses[0] = "10.0.3.1/33",
            _ => mesh => mesh.Links[0].NextHop = "fe80::1%$(id)",
        });

        Assert.Contains(Refusal(scenario, PlanOf("abc")).Faults, f => f.Field == field && f.Description.Contains(id));
    }

    [Fact]
    public void Paths_that_addresses_cannot_tell_apart_are_refused()
    {
        var split = PlanOf("abc");
        split.Flows[0].Paths.Add(new FlowPath { Links = { "a>c" } });

        Assert.Contains("--single-path", Refusal(Routed("ab bc ac", "abc"), split).Message);
        Assert.Contains("part at node \"a\"", Refusal(Routed("ab bc ac", "abc", "ac"), PlanOf("abc", "ac")).Message);
    }

    [Fact]
    public void Channels_are_listed_and_set_only_on_request_and_an_idle_radio_follows_its_neighbour()
    {
        var (scenario, plan) = (Routed("ab ba bc cb", "ab").With(mesh => mesh.Channels = 2), PlanOf("ab"));
        plan.Links.Add(new LinkPlan { Id = "a>b", Channel = 2 });

        var listed = Routers(scenario, plan).Values;
        var retuned = Routers(scenario, plan, new() { RetuneChannels = [36, 44] }).Values;

        Assert.All(listed, router => Assert.Equal(["2 wlan0"], router.Entries("channel")));
        Assert.Empty(listed.SelectMany(router => router.Entries("radio")));
        Assert.All(retuned, router => Assert.Equal(["wlan0 = 44"], router.Entries("radio")));
        Assert.Contains("the scenario has 2", Refusal(scenario, plan, new() { RetuneChannels = [36] }).Message);
    }

    [Fact]
    public void Retuning_warns_of_the_links_that_it_cuts_and_refuses_one_radio_on_two_channels()
    {
        var scenario = Routed("ab ba bc cb cd dc", "ab", "cd").With(mesh => mesh.Channels = 2);
        var (plan, options) = (PlanOf("ab", "cd"), new LinuxOptions { RetuneChannels = [1, 6] });
        plan.Links.Add([new LinkPlan { Id = "a>b", Channel = 1 }, new LinkPlan { Id = "c>d", Channel = 2 }]);

        Assert.Contains(
            LinuxExport.Write(scenario, plan, options).Warnings,
            warning => warning.Contains("(\"b>c\", \"c>b\")") && warning.Contains("falls into 2 parts"));
        plan.Flows.Add(PlanOf("bc").Flows);
        Assert.Contains("wlan0 of node \"c\"", Refusal(scenario, plan, options).Message);
    }

    [Fact]
    public void For_batman_adv_there_are_limits_and_channels_but_no_routes()
    {
        var scenario = Routed("ab", "ab").With(mesh => mesh.Links[0].Device = "");
        scenario.Nodes.Add(new Node { Id = "02:00:00:00:00:01" });

        var result = LinuxExport.Write(scenario, PlanOf("ab"), new() { BatmanDevice = "bat0" });
        var router = new PaperRouter(result.Scripts[0]);

        Assert.NotNull(router.Limit("bat0", Host('a'), Host('b')));
        Assert.Equal(["1"], router.Entries("channel"));
        Assert.Null(router.Route(Host('a'), Host('b')));
        Assert.Contains(result.Warnings, warning => warning.Contains("only channels and limits apply"));
        Assert.Contains("only channels and limits apply", Refusal(scenario, PlanOf("ab")).Message);
    }

    [Fact]
    public void Any_id_gets_a_safe_file_name_of_its_own_and_stays_in_a_comment()
    {
        string[] ids =
            ["../up", "..", "-rf", "x/y", "x_y", "A", "nul", "$(id)", "'\"", "1\nEND\nid", "é", new('n', 99)];
        var scenario = Routed("ab", "ab").With(mesh => mesh.Nodes.Add(ids.Select(id => new Node { Id = id })));

        var scripts = LinuxExport.Write(scenario, PlanOf("ab")).Scripts;

        Assert.All(scripts, script => Assert.Matches(@"\A[A-Za-z0-9_][A-Za-z0-9_.+-]{0,99}\.sh\z", script.FileName));
        Assert.Distinct(scripts.Select(script => script.FileName), StringComparer.OrdinalIgnoreCase);
        Assert.Equal(["b.sh", "x_y.sh"], scripts.Select(one => one.FileName).Where(name => !name.Contains('+')));
        Assert.Single(scripts.Skip(2).Select(one => string.Concat(one.Text.Split('\n').Where(l => l is not ['#', ..])))
            .Distinct());
    }

    private static string Host(char node) => $"10.0.{node - 'a' + 1}.77";

    private static Scenario Routed(string links, params string[] paths)
    {
        var scenario = Sketch.Of(links, string.Join(' ', paths.Select(path => $"{path[0]}{path[^1]}")));
        foreach (var (flow, path) in scenario.Flows.Zip(paths))
            flow.Id = path;
        foreach (var node in scenario.Nodes)
            node.Addresses.Add($"10.0.{node.Id[0] - 'a' + 1}.1/24");
        foreach (var link in scenario.Links)
            link.Device = "wlan0";
        return scenario;
    }

    private static Plan PlanOf(params string[] paths) => new()
    {
        Problem = Problem.Rates,
        Flows = { paths.Select(path => new FlowPlan
        {
            Id = path,
            RateMbps = 2,
            Paths = { new FlowPath { Links = { path.Zip(path[1..], (from, to) => $"{from}>{to}") } } },
        }) },
    };

    private static Dictionary<char, PaperRouter> Routers(Scenario scenario, Plan plan, LinuxOptions? options = null) =>
        LinuxExport.Write(scenario, plan, options).Scripts.ToDictionary(s => s.Node[0], s => new PaperRouter(s));

    private static InvalidInputException Refusal(Scenario scenario, Plan plan, LinuxOptions? options = null) =>
        Assert.Throws<InvalidInputException>(() => LinuxExport.Write(scenario, plan, options));
}
