using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>
/// Plays access probabilities: in each slot every node draws one of its links, or none. A packet that is not heard
/// stays first in its queue. Under fading the probabilities are the rate control, so sources stay backlogged.
/// </summary>
internal sealed class RandomAccessReplay : IControlLoop
{
    private readonly LiveNetwork _live;
    private readonly PlannedRoutes _routes;
    private readonly Medium _air;
    private readonly (int Link, double Chance)[][] _senders;

    public RandomAccessReplay(LiveNetwork live, IndexedPlan plan, PlannedRoutes routes, bool fading)
    {
        (_live, _routes, _air) = (live, routes, fading ? new FadingMedium(live) : new AlohaMedium(live));
        var (network, chances) = (live.Network, plan.Access.ToArray());
        if (fading)
        {
            foreach (var link in plan.Paths.SelectMany(paths => paths).SelectMany(path => path.Links.Skip(1)))
                chances[link.Value] ??= network.Nodes[network[link].Source].RelayProbability;
        }

        _senders = [.. chances.Select((chance, link) => (Link: link, Chance: chance ?? 0))
            .Where(choice => choice.Chance > 0 && !network.Links[choice.Link].Wired)
            .GroupBy(choice => network.Links[choice.Link].Source, (_, choices) => choices.ToArray())];
        Check(network, fading);
    }

    public void PlaySlot()
    {
        if (_air is FadingMedium)
            _routes.AdmitBacklog();
        else
            _routes.AdmitPlannedRates();
        _routes.MoveOverWires();
        foreach (var choices in _senders)
        {
            if (Draw(choices) is { } link && (_live.Settings.SaturatedRelays || _routes.HasPackets(link)))
                _air.Send(link);
        }

        foreach (var signal in _air.Resolve())
            _routes.Move(signal.Link, _live.Grant(signal.Link));
    }

    public void Annotate(SimulationResult result) => _routes.Annotate(result);

    private int? Draw((int Link, double Chance)[] choices)
    {
        var draw = _live.Random.NextDouble();
        foreach (var (link, chance) in choices)
        {
            if ((draw -= chance) < 0)
                return link;
        }

        return null;
    }

    private void Check(Network network, bool fading)
    {
        var faults = new Faults();
        if (network.Channels > 1)
            faults.Top.Add("channels", "random access takes one channel");
        foreach (var choices in _senders)
        {
            var sender = network.Nodes[network.Links[choices[0].Link].Source];
            if (choices.Sum(choice => choice.Chance) > 1 + 1e-6)
                faults.Top.Add("plan.links", $"the access probabilities of node \"{sender.Id}\" add up to over 1");
            foreach (var link in choices.Select(choice => network.Links[choice.Link]))
            {
                if (fading && !FadingMedium.CanModel(network, link))
                    faults.Top.Add("radio", $"link \"{link.Id}\" lacks the places or settings that fading depends on");
            }
        }

        faults.ThrowIfAny();
    }
}
