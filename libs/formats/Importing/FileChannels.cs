using System.Globalization;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>
/// The channels and radios that a file shows. Where it names interfaces and no channels, those that links join are a
/// <i>cell</i> on one channel, and the cells at one node are on different channels.
/// </summary>
internal sealed class FileChannels
{
    private readonly ImportNotes _notes;

    /// <summary>The file's names of channels, with their numbers from 1.</summary>
    private readonly Dictionary<string, int> _stated;

    /// <summary>By node, its interfaces.</summary>
    private readonly ILookup<string, string> _interfaces;

    private readonly Dictionary<(string Node, string Interface), int> _channels;
    private readonly Dictionary<string, HashSet<int>> _tuned = [];

    /// <param name="onAir">The directions of radio links, dead ones too.</param>
    /// <param name="mayGuess">False if the user has given channels for the solver to choose from.</param>
    public FileChannels(
        List<ListedLink> onAir, bool mayGuess, ImportNotes notes, ImportMemory before, ImportMemory memory)
    {
        (_notes, _channels) = (notes, memory.Channels);
        _stated = onAir.Select(link => link.Channel).OfType<string>().Distinct()
            .OrderBy(name => double.TryParse(name, CultureInfo.InvariantCulture, out var number) ? number : 0)
            .ThenBy(name => name, StringComparer.Ordinal).Index().ToDictionary(one => one.Item, one => one.Index + 1);
        if (_stated.Count > ImportOptions.MaxChannels)
        {
            throw new InvalidInputException(
                "file", $"has {_stated.Count} channels; {ImportOptions.MaxChannels} is the most");
        }

        var named = onAir.FindAll(link => !link.IsByAlias);
        _interfaces = named.SelectMany(Ends).Where(end => end.Interface is not null).Distinct()
            .ToLookup(end => end.Node, end => end.Interface!);
        foreach (var link in onAir.Where(link => link.Channel is not null))
        {
            TunedAt(link.Source).Add(_stated[link.Channel!]);
            TunedAt(link.Target).Add(_stated[link.Channel!]);
        }

        if (_stated.Count > 0 || (mayGuess && _interfaces.Any(own => own.Count() > 1)))
            TuneCells(_stated.Count > 0 ? named : onAir, before.Channels);
    }

    /// <returns>0 if the link is free to choose.</returns>
    public int ChannelOf(ListedLink link) => link.Channel is { } name ? _stated[name]
        : link.IsByAlias && _stated.Count > 0 ? 0
        : _channels.GetValueOrDefault(Radios(link).First());

    /// <summary>Gives the scenario its channels, and radios to the nodes for which the file lists no number.</summary>
    public void Equip(Scenario scenario)
    {
        scenario.Channels = _tuned.Values.SelectMany(own => own).Append(scenario.Channels).Max();
        List<string> equipped = [];
        foreach (var node in scenario.Nodes.Where(node => node.Radios == 0))
        {
            var radios = _tuned.Count > 0 ? TunedAt(node.Id).Count : _interfaces[node.Id].Count();
            if (radios <= 1)
                continue;
            node.Radios = radios;
            equipped.Add(node.Id);
        }

        if (_stated.Count > 0)
        {
            _notes.General.Add(
                $"Numbered {Wording.Some("channel", _stated.Keys)} from 1, and assumed that they do not overlap.");
        }

        if (equipped.Count > 0)
        {
            _notes.General.Add(
                $"Gave {Wording.Some("node", equipped)} a radio for each interface, sector or channel" +
                (_stated.Count > 0 || _tuned.Count == 0 ? "."
                    : ", and assumed that they are on different channels. With --channels, Mesh chooses them."));
        }
    }

    private static (string Node, string? Interface)[] Ends(ListedLink link) =>
        [(link.Source, link.SourceInterface), (link.Target, link.TargetInterface)];

    /// <summary>An end that names no interface is on the node's first.</summary>
    private IEnumerable<(string Node, string Interface)> Radios(ListedLink link) => Ends(link).Select(end =>
        (end.Node, (link.IsByAlias ? null : end.Interface) ?? _interfaces[end.Node].FirstOrDefault("")));

    private HashSet<int> TunedAt(string node) => _tuned.TryGetValue(node, out var own) ? own : _tuned[node] = [];

    /// <summary>Greedy colouring, the largest cell first. Before that, cells keep the channels that they had.</summary>
    private void TuneCells(List<ListedLink> links, Dictionary<(string Node, string Interface), int> before)
    {
        var radios = links.SelectMany(Radios).Distinct().Index().ToDictionary(one => one.Item, one => one.Index);
        var sets = new DisjointSets(radios.Count);
        foreach (var link in links)
            sets.Join(radios[Radios(link).First()], radios[Radios(link).Last()]);
        List<List<(string Node, string Interface)>> untuned = [];
        foreach (var cell in links.GroupBy(link => sets.Find(radios[Radios(link).First()]))
            .OrderByDescending(cell => (cell.Any(link => link.Channel is not null), cell.Count())))
        {
            var members = cell.SelectMany(Radios).Distinct().ToList();
            var channel = cell.Select(link => link.Channel).OfType<string>().FirstOrDefault() is { } name
                ? _stated[name]
                : members.Where(before.ContainsKey).CountBy(radio => before[radio]).OrderByDescending(old => old.Value)
                    .FirstOrDefault(old => IsFree(members, old.Key)).Key;
            if (channel > 0)
                Tune(members, channel);
            else
                untuned.Add(members);
        }

        foreach (var cell in untuned)
            Tune(cell, Enumerable.Range(1, ImportOptions.MaxChannels).FirstOrDefault(free => IsFree(cell, free), 1));

        bool IsFree(List<(string Node, string Interface)> cell, int channel) =>
            cell.TrueForAll(radio => !TunedAt(radio.Node).Contains(channel));

        void Tune(List<(string Node, string Interface)> cell, int channel) =>
            cell.ForEach(radio => TunedAt(radio.Node).Add(_channels[radio] = channel));
    }
}
