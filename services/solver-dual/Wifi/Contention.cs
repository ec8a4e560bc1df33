using Mesh.Model;
using Mesh.Simulation;
using Mesh.SolverDual.Rates;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// The model of 802.11. A link that carries traffic has a budget of airtime on its channel. The senders that its own
/// sender hears spend that once. Hidden senders, which spoil its frames unheard, spend it several times over.
/// </summary>
internal sealed class Contention
{
    /// <summary>With this size and <see cref="HiddenWeights.Safe"/>, a plan is delivered without any tuning.</summary>
    public const double SafeSize = 0.9;

    private readonly Network _network;
    private readonly Hearing _hearing;
    private readonly IndexLists _heardAt;
    private readonly int[]?[] _sensed;
    private readonly Hidden?[] _hidden;

    public Contention(Network network, Hearing hearing)
    {
        (_network, _hearing, _heardAt) = (network, hearing, hearing.Listeners.Transpose(network.Nodes.Length));
        (_sensed, _hidden) = (new int[]?[network.Nodes.Length], new Hidden?[network.Links.Length]);
    }

    /// <summary>The nodes that spoil a radio link's frames, and that its sender does not hear.</summary>
    public IEnumerable<(int Node, int Weight)> HiddenFrom(int link, HiddenWeights weights) =>
        HiddenFrom(link).Drowning.Select(node => (node, weights.Drowning))
            .Concat(HiddenFrom(link).Distracting.Select(node => (node, weights.Distracting)));

    /// <summary>A design's rates as the <c>rates</c> problem.</summary>
    /// <param name="withRadios">
    /// Adds that no radio works more than all its time, which tuned budgets do not imply.
    /// </param>
    /// <param name="limited">The network with other limits on its rates.</param>
    public Sharing Share(
        Design design, HiddenWeights weights, bool withRadios, double utilization = 1, Network? limited = null)
    {
        var sharing = new Sharing(
            limited ?? _network, design.Routes, link => 1 / _network.Links[link].CapacityOn(design.Channels[link]),
            links => Budgets(links, design.Channels, weights, withRadios), utilization);
        foreach (var (index, budget) in sharing.Budgets.Index())
            sharing.Sizes[index] *= budget.Kind == BudgetKind.Contention ? SafeSize : 1;
        return sharing;
    }

    private Hidden HiddenFrom(int link) => _hidden[link] ??= FindHidden(_network.Links[link]);

    private Hidden FindHidden(NetworkLink link)
    {
        var drowns = _heardAt[link.Target].ToArray().Where(node => !_hearing.Senses(link.Source, node))
            .ToLookup(node => _hearing.Drowns(node, link));
        return new([.. drowns[true]], [.. drowns[false].Where(node => _hearing.Senses(link.Target, node))]);
    }

    private int[] SensedBy(int node) =>
        _sensed[node] ??= [node, .. _heardAt[node].ToArray().Where(other => _hearing.Senses(node, other))];

    private BudgetTable Budgets(int[] links, int[] channels, HiddenWeights weights, bool withRadios)
    {
        var all = _network.Links;
        var sentBy = IndexLists.Group(
            _network.Nodes.Length, links.Length, place => all[links[place]].Wired ? -1 : all[links[place]].Source);
        var (budgets, starts, spenders) = (new List<Budget>(), new List<int> { 0 }, new List<int>());
        foreach (var (place, link) in links.Index())
        {
            if (all[link].Wired)
            {
                spenders.Add(place);
            }
            else
            {
                Spend(SensedBy(all[link].Source), channels[link], 1);
                Spend(HiddenFrom(link).Drowning, channels[link], weights.Drowning);
                Spend(HiddenFrom(link).Distracting, channels[link], weights.Distracting);
            }

            Close(new(all[link].Wired ? BudgetKind.Wire : BudgetKind.Contention, link));
        }

        if (withRadios)
        {
            var uses = links.Index().Where(link => !all[link.Item].Wired).SelectMany(
                link => new[] { all[link.Item].Source, all[link.Item].Target },
                (link, node) => (Radio: new Budget(BudgetKind.Air, node, channels[link.Item]), Place: link.Index));
            foreach (var radio in uses.GroupBy(use => use.Radio, use => use.Place))
            {
                spenders.AddRange(radio);
                Close(radio.Key);
            }
        }

        return new([.. budgets], [.. budgets.Select(_ => 1)], new([.. starts], [.. spenders]));

        void Spend(int[] senders, int channel, int weight)
        {
            foreach (var sender in senders)
            {
                foreach (var place in sentBy[sender])
                {
                    for (var times = channels[links[place]] == channel ? weight : 0; times > 0; times--)
                        spenders.Add(place);
                }
            }
        }

        void Close(Budget budget)
        {
            BudgetTable.Require(_network, spenders.Count);
            budgets.Add(budget);
            starts.Add(spenders.Count);
        }
    }

    private sealed record Hidden(int[] Drowning, int[] Distracting);
}
